#!/bin/sh
# Packs a staged installation for Debian.
# Usage: deb.sh STAGE POSTGRESQL_MAJOR VERSION OUTPUT_FOLDER
set -eu
umask 022

stage=$1 major=$2 version=$3 output=$4
package=postgresql-$major-tendril
root=$output/debian/$package
library=usr/lib/postgresql/$major/lib/tendril.so

if [ ! -f "$stage/$library" ]; then
  echo "PG_CONFIG must name Debian's PostgreSQL: /usr/lib/postgresql/$major/bin/pg_config" >&2
  exit 1
fi

rm -rf "$output"
mkdir -p "$root/DEBIAN" "$root/usr/share/doc/$package"
cp -R "$stage/usr" "$root"
cp -R README.md docs "$root/usr/share/doc/$package"
{
  cat LICENSE
  printf '\nThe library includes code of hnswlib, under /usr/share/common-licenses/Apache-2.0.\n'
} >"$root/usr/share/doc/$package/copyright"
strip --strip-unneeded --remove-section=.comment "$root/$library"
chmod -R u=rwX,go=rX "$root"
chmod 644 "$root/$library"

# dpkg-shlibdeps works only in what looks like a source package.
touch "$output/debian/control"
libraries=$(cd "$output" && dpkg-shlibdeps -O --warnings=0 "debian/$package/$library")

cat >"$root/DEBIAN/control" <<CONTROL
Package: $package
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEBFULLNAME:-The Tendril authors} <${DEBEMAIL:-root@localhost}>
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: postgresql-$major, tzdata, ${libraries#shlibs:Depends=}
Built-Using: $(dpkg-query -W -f '${source:Package} (= ${source:Version})' libhnswlib-dev)
Section: database
Priority: optional
Description: graph and vector database for PostgreSQL $major
 Tendril runs Cypher on nodes and relationships that it keeps in table access
 methods of its own, and searches vectors through an HNSW index.
CONTROL
(cd "$root" && find usr -type f | sort | xargs md5sum >DEBIAN/md5sums)

dpkg-deb --root-owner-group --build "$root" "$output"
rm -r "$output/debian"
