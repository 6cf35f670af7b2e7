"""API keys, kept in a JSON file that holds only their hashes."""

import contextlib
import hashlib
import os
import secrets
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError

from ..errors import CommandError


class Key(BaseModel):
    # A restriction that a later version adds must not be silently ignored.
    model_config = ConfigDict(extra="forbid")

    name: str
    sha256: str
    role: str = Field(min_length=1)
    read_only: bool
    rate_limit: int = Field(ge=0)
    created: AwareDatetime
    expires: AwareDatetime | None = None
    revoked: AwareDatetime | None = None

    def state(self) -> str:
        if self.revoked:
            return "revoked"
        return "expired" if self.expires and self.expires <= datetime.now(UTC) else "active"


class _Content(BaseModel):
    version: Literal[1]
    keys: list[Key]


def new_secret() -> str:
    return "tendril_" + secrets.token_urlsafe(32)


def digest(secret: str) -> str:
    """With 256 random bits in a secret, a slow or salted hash would add nothing."""
    return hashlib.sha256(secret.encode()).hexdigest()


def read(path: Path) -> list[Key]:
    try:
        return _Content.model_validate_json(path.read_bytes()).keys
    except ValidationError as error:
        fault = error.errors()[0]
        raise CommandError(
            f"{path} is not a file of API keys",
            detail=": ".join([*map(str, fault["loc"]), fault["msg"]]),
        ) from error


@contextlib.contextmanager
def editing(path: Path) -> Iterator[list[Key]]:
    """The file's keys, to be changed in place. A running server sees all of a change or none."""
    path = path.resolve()
    draft = path.with_name(path.name + ".lock")
    try:
        draft.touch(0o600, exist_ok=False)
    except FileExistsError as error:
        raise CommandError(
            f"{path} is being changed by another command", hint=f"If none runs, remove {draft}."
        ) from error
    try:
        keys = []
        if path.exists():
            keys = read(path)
            _copy_permissions(path, draft)
        yield keys
        with draft.open("w", encoding="utf-8") as file:
            print(_Content(version=1, keys=keys).model_dump_json(indent=2), file=file, flush=True)
            os.fsync(file.fileno())
        draft.replace(path)
    except BaseException:
        draft.unlink(missing_ok=True)
        raise


def _copy_permissions(original: Path, draft: Path) -> None:
    """Revoking a key as root must not lock the server's user out of the file."""
    old, new = original.stat(), draft.stat()
    if (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
        os.chown(draft, old.st_uid, old.st_gid)
    draft.chmod(old.st_mode)


class KeyRing:
    """The keys of a file, read again whenever it changes."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._stamp: tuple[int, ...] = ()
        self._by_digest: dict[str, Key] = {}
        self._refresh()

    def find(self, secret: str) -> Key | None:
        self._refresh()
        return self._by_digest.get(digest(secret))

    def _refresh(self) -> None:
        status = self._path.stat()
        stamp = (status.st_ino, status.st_mtime_ns, status.st_size)
        if stamp != self._stamp:
            self._by_digest = {key.sha256: key for key in read(self._path)}
            self._stamp = stamp
