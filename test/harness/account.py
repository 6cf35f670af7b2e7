"""Runs server programs as an unprivileged user, since PostgreSQL refuses to run as root."""

import os
import pwd
from pathlib import Path

_ACCOUNT = pwd.getpwnam("nobody") if os.geteuid() == 0 else None


def as_server(*command: str | Path) -> list[str]:
    """A command line that runs as the server's user.

    The program gets SIGQUIT when the thread that started it ends, so that no server outlives
    its owner, even one that is killed.
    """
    prefix = ["setpriv", "--pdeathsig=QUIT"]
    if _ACCOUNT:
        prefix += [f"--reuid={_ACCOUNT.pw_uid}", f"--regid={_ACCOUNT.pw_gid}", "--clear-groups"]
    return [*prefix, *map(str, command)]


def give_to_server(path: Path) -> None:
    """Makes the server's user the owner of a file, or of a folder and all in it."""
    if _ACCOUNT:
        for item in [path, *path.rglob("*")]:
            os.chown(item, _ACCOUNT.pw_uid, _ACCOUNT.pw_gid, follow_symlinks=False)
