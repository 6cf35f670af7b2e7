#!/bin/sh
# Installs the missing Debian packages of the named groups of packages.txt.
set -eu

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian: assuming that the equivalents of packages.txt are installed."
  exit 0
fi

missing=
for group in "$@"; do
  packages=$(sed -n "s/^$group //p" packages.txt)
  [ -n "$packages" ] || { echo "packages.txt has no group \"$group\"" >&2; exit 1; }
  for package in $packages; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
      missing="$missing $package"
  done
done
[ -n "$missing" ] || exit 0

echo "Installing missing Debian packages:$missing"
if [ "$(id -u)" = 0 ]; then
  as_root=
elif command -v sudo >/dev/null; then
  as_root=sudo
else
  echo "There is no sudo here. As root, run: apt-get install$missing" >&2
  exit 1
fi

# A new server package would otherwise create and start a system-wide cluster.
case "$missing " in *" postgresql-"[0-9]*)
  setting=/etc/postgresql-common/createcluster.d/tendril-install.conf
  trap '$as_root rm -f $setting' EXIT
  trap 'exit 1' INT TERM
  $as_root mkdir -p "$(dirname $setting)"
  echo 'create_main_cluster = false' | $as_root tee $setting >/dev/null
esac

# One unreachable source fails the update, though the others may have all that is needed.
$as_root apt-get update -qq || true
$as_root env DEBIAN_FRONTEND=noninteractive \
  apt-get install -qq -y --no-install-recommends $missing >/dev/null
