"""Progress bars and notices, on standard error."""

import sys
from typing import NoReturn

from tqdm import tqdm


def bar(title: str, total: int | None, unit: str) -> "tqdm[NoReturn]":
    """Shown only on a terminal."""
    return tqdm(desc=title, total=total, unit=unit, unit_scale=True, leave=False, disable=None)


def notice(message: str) -> None:
    tqdm.write(f"tendril: notice: {message}", file=sys.stderr)
