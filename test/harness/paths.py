"""Where the repository, the shared data, the staged build and PostgreSQL's programs are."""

import functools
import os
import subprocess
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
SHARED = REPOSITORY.parent / "shared"


@functools.cache
def pg_config(option: str) -> Path:
    command = [os.environ.get("PG_CONFIG", "pg_config"), f"--{option}"]
    return Path(subprocess.check_output(command, text=True).strip())


def program(name: str) -> Path:
    """One of PostgreSQL's programs, of the version that the extension was built for."""
    tests = pg_config("pgxs").parents[1] / "test"
    folders = {"pg_regress": tests / "regress", "pg_isolation_regress": tests / "isolation"}
    return folders.get(name, pg_config("bindir")) / name


def staged_installation() -> Path:
    """The folder that "make stage" filled."""
    stage = Path(os.environ.get("TENDRIL_STAGE", REPOSITORY / "build" / "stage"))
    if not stage.is_dir():
        raise FileNotFoundError(f'{stage} does not exist: run "make stage"')
    return stage
