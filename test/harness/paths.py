"""Where the repository, the shared data, the staged build and PostgreSQL's programs are."""

import atexit
import functools
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
SHARED = REPOSITORY.parent / "shared"

_SERVER_PROGRAMS = ("initdb", "pg_basebackup", "pg_checksums", "pg_resetwal", "postgres")


@functools.cache
def pg_config(option: str) -> Path:
    command = [os.environ.get("PG_CONFIG", "pg_config"), f"--{option}"]
    return Path(subprocess.check_output(command, text=True).strip())


@functools.cache
def major_version() -> int:
    return int(re.findall(r"\d+", str(pg_config("version")))[0])


@functools.cache
def has_extension_destdir() -> bool:
    """Whether the server has Debian's setting, by which it finds an extension in another tree."""
    command = [f"{pg_config('bindir')}/postgres", "--describe-config"]
    return b"extension_destdir" in subprocess.check_output(command)


@functools.cache
def _private_installation() -> Path:
    """The server and the staged build in one tree. A server finds its files by its own path."""
    root = Path(tempfile.mkdtemp(prefix="tendril-"))
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    for folder in map(pg_config, ("sharedir", "pkglibdir")):
        copy = root / folder.relative_to("/")
        unused = shutil.ignore_patterns("bitcode", "pgxs", "*.a")
        shutil.copytree(folder, copy, symlinks=True, ignore=unused)
    shutil.copytree(staged_installation(), root, dirs_exist_ok=True)
    root.chmod(0o755)
    programs = root / pg_config("bindir").relative_to("/")
    programs.mkdir(parents=True, exist_ok=True)
    for name in _SERVER_PROGRAMS:
        shutil.copy(pg_config("bindir") / name, programs)
    return programs


def program(name: str) -> Path:
    """One of PostgreSQL's programs, of the version that the extension was built for."""
    if name in _SERVER_PROGRAMS and not has_extension_destdir():
        return _private_installation() / name
    tests = pg_config("pgxs").parents[1] / "test"
    folders = {"pg_regress": tests / "regress", "pg_isolation_regress": tests / "isolation"}
    return folders.get(name, pg_config("bindir")) / name


def staged_installation() -> Path:
    """The folder that "make stage" filled."""
    stage = Path(os.environ.get("TENDRIL_STAGE", REPOSITORY / "build" / "stage"))
    if not stage.is_dir():
        raise FileNotFoundError(f'{stage} does not exist: run "make stage"')
    return stage
