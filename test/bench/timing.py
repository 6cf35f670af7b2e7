"""Clocks and result tables."""

import statistics
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

Result = TypeVar("Result")


class DisagreementError(Exception):
    """An engine gave a wrong answer, so its time means nothing."""


def timed(action: Callable[..., Result], *arguments: object) -> tuple[Result, float]:
    """The action's result, and the seconds it took."""
    start = time.perf_counter()
    result = action(*arguments)
    return result, time.perf_counter() - start


def check(what: str, found: object, expected: object) -> None:
    if found != expected:
        raise DisagreementError(f"{what}: expected {expected!r:.500}, found {found!r:.500}")


class Table:
    """Prints, as they come, Markdown rows of Tendril's time, its peers' and the ratios."""

    def __init__(self, title: str, unit: str, peers: Sequence[str]) -> None:
        self._peers = peers
        self._ratios: dict[str, list[list[float]]] = {}
        print(f"\n### {title}\n\nTimes in {unit}. A ratio above 1 means Tendril is faster.\n")
        self._print("", ["tendril", *peers, *(f"{peer} ratio" for peer in peers)])
        self._print("-" * 34, ["-" * 10 + ":"] * (1 + 2 * len(peers)))

    def add(self, name: str, times: dict[str, float], kind: str = "") -> None:
        ratios = [times[peer] / times["tendril"] for peer in self._peers]
        self._ratios.setdefault(kind, []).append(ratios)
        cells = [f"{times[engine]:.3f}" for engine in ["tendril", *self._peers]]
        self._print(f"{name} ({kind})" if kind else name, cells + [f"{r:.2f}" for r in ratios])

    def add_geometric_means(self) -> None:
        for kind, rows in self._ratios.items():
            means = [f"{statistics.geometric_mean(peer):.2f}" for peer in zip(*rows, strict=True)]
            self._print(f"geometric mean, {kind}", [""] * (1 + len(self._peers)) + means)

    @staticmethod
    def _print(name: str, cells: Sequence[str]) -> None:
        print(f"| {name:34} | {' | '.join(cell.rjust(11) for cell in cells)} |", flush=True)
