"""Keeps a tool's result small enough for a model's context."""

import json
from typing import Any

MOST_CHARACTERS = 40_000
_MOST_STRING_CHARACTERS = 2000
_MOST_LIST_ITEMS = 100
_MOST_NUMBERS = 32
_VECTOR_ITEMS_SHOWN = 3


def shorten(value: Any) -> Any:
    """Cuts long strings and lists, and embeddings above all, and marks each cut."""
    if isinstance(value, str) and len(value) > _MOST_STRING_CHARACTERS:
        return f"{value[:_MOST_STRING_CHARACTERS]}... ({len(value)} characters in all)"
    if isinstance(value, dict):
        return {key: shorten(item) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    is_vector = len(value) > _MOST_NUMBERS and all(isinstance(item, float) for item in value)
    kept = _VECTOR_ITEMS_SHOWN if is_vector else _MOST_LIST_ITEMS
    mark = [f"... ({len(value)} items in all)"] if len(value) > kept else []
    return [shorten(item) for item in value[:kept]] + mark


def size(value: object) -> int:
    return len(json.dumps(value, ensure_ascii=False))


class Budget:
    def __init__(self, characters: int = MOST_CHARACTERS) -> None:
        self._left = characters
        self.exceeded = False

    def fitting(self, items: list[Any]) -> list[Any]:
        """The first items, shortened, for which there is still room."""
        kept = []
        for item in map(shorten, items):
            self._left -= size(item) + len(", ")
            if self._left < 0:
                self.exceeded = True
                break
            kept.append(item)
        return kept
