"""Turns texts into vectors by random indexing, which needs no pretrained model.

Each word starts as a seeded random vector, and a text is the sum of its words, weighted by
rarity. Each word is then pulled towards the texts that hold it, so that words that keep the same
company end up close together. A language model gives better vectors; these are quick.
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

DIMENSIONS = 128
_ROUNDS = 2

Vectors = NDArray[np.float32]
_Indices = NDArray[np.intp]


def _words(text: str) -> list[str]:
    """The distinct words, less a plural's final s."""
    return sorted({word.removesuffix("s") for word in re.findall(r"[a-z0-9]+", text.lower())})


def _normalized(vectors: Vectors) -> Vectors:
    result: Vectors = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return result


def _sum_by(groups: _Indices, members: _Indices, vectors: Vectors) -> Vectors:
    """For each group, the sum of its members' vectors."""
    columns = [np.bincount(groups, column[members]) for column in np.ascontiguousarray(vectors.T)]
    return np.array(columns, dtype=np.float32).T


class Embedder:
    """Learns word vectors from texts. `vectors` has a unit vector for each of those texts."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._numbers: dict[str, int] = {}
        occurrences = [
            (position, self._numbers.setdefault(word, len(self._numbers)))
            for position, text in enumerate(texts)
            for word in _words(text)
        ]
        text_of, word_of = np.ascontiguousarray(np.array(occurrences, dtype=np.intp).T)
        rarity = np.log(len(texts) / np.bincount(word_of)).astype(np.float32)[:, None]
        shape = (len(self._numbers), DIMENSIONS)
        words = _normalized(np.random.default_rng(1).standard_normal(shape, dtype=np.float32))
        for _ in range(_ROUNDS):
            sums = _normalized(_sum_by(text_of, word_of, words * rarity))
            # Without the mean taken out, all words would drift to the commonest ones.
            words = _normalized(_sum_by(word_of, text_of, sums - sums.mean(axis=0)))
        self._words = words * rarity
        self.vectors = _normalized(_sum_by(text_of, word_of, self._words))

    def embed(self, text: str) -> list[float]:
        known = [self._numbers[word] for word in _words(text) if word in self._numbers]
        if not known:
            raise ValueError(f"none of the words of {text!r} is known")
        return [float(number) for number in _normalized(self._words[known].sum(axis=0))]
