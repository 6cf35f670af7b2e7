"""The two sets of real vectors, and the true answers to their queries."""

import gzip
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from demo.wordnet import read_synsets
from harness import REPOSITORY
from tendril.backend.sentence_model import SentenceModel
from vectors import Vectors, distances

K = 10

_FASHION = Path("/usr/share/datasets/fashion-mnist")
_PIXELS = 28 * 28
_TROUSERS = 1
_QUERIES = 1000
_INSERTS = 1000
# The ONNX form of sentence-transformers/all-MiniLM-L6-v2, which needs no PyTorch.
_MODEL = "Xenova/all-MiniLM-L6-v2"
_MODEL_DIMENSIONS = 384
_CACHE = Path(os.environ.get("TENDRIL_BENCH_CACHE", REPOSITORY / "build" / "bench"))

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class DataSet:
    name: str
    metric: str
    vectors: Vectors
    queries: Vectors  # Neither these nor the inserts are among the vectors.
    inserts: Vectors
    in_class: Mask  # About a tenth of the vectors, which lie together.

    def describe(self) -> str:
        count, dimensions = self.vectors.shape
        return f"{self.name}: {count:,} vectors of {dimensions} numbers, {self.metric}, top {K}"


class Truth:
    """The distance from each of some queries to each vector."""

    def __init__(self, data: DataSet, queries: Vectors) -> None:
        parts = np.array_split(data.vectors, 1 + len(data.vectors) // 10_000)
        self._distances = np.hstack(
            [distances(data.metric, queries, part).astype(np.float32) for part in parts]
        )

    def recall(self, answers: Sequence[Sequence[int]], among: Mask | None = None) -> float:
        """Of the answers to the first queries. Of vectors that tie, any will do."""
        hits = possible = 0
        for row, answer in zip(self._distances, answers, strict=False):
            allowed = row if among is None else np.where(among, row, np.inf)
            k = min(K, int(np.isfinite(allowed).sum()))
            hits += int((allowed[list(set(answer))] <= np.partition(allowed, k - 1)[k - 1]).sum())
            possible += k
        return hits / possible


def _read_fashion(name: str, header: int) -> NDArray[np.uint8]:
    return np.frombuffer(gzip.decompress((_FASHION / name).read_bytes()), np.uint8, offset=header)


def fashion_mnist(count: int) -> DataSet:
    train, unseen = (
        _read_fashion(f"{part}-images-idx3-ubyte.gz", 16).reshape(-1, _PIXELS).astype(np.float32)
        for part in ["train", "t10k"]
    )
    trousers = _read_fashion("train-labels-idx1-ubyte.gz", 8)[:count] == _TROUSERS
    return DataSet(
        "Fashion-MNIST", "l2", train[:count], unseen[:_QUERIES], unseen[-_INSERTS:], trousers
    )


def _cached_embeddings(texts: Sequence[str]) -> Vectors:
    """The texts always come in the same order, so a longer run extends what a shorter one saved."""
    path = _CACHE / "glosses.npy"
    known: Vectors = np.load(path) if path.exists() else np.empty((0, _MODEL_DIMENSIONS), "f")
    if len(known) < len(texts):
        print(f"Embedding {len(texts) - len(known):,} glosses into {path}.\n", flush=True)
        model = SentenceModel(_MODEL)
        more = [np.array(model.embed(text), np.float32) for text in texts[len(known) :]]
        known = np.vstack([known, *more])
        _CACHE.mkdir(parents=True, exist_ok=True)
        np.save(_CACHE / "partial.npy", known)
        (_CACHE / "partial.npy").replace(path)
    return known[: len(texts)]


def wordnet_glosses(count: int) -> DataSet:
    everything = read_synsets()
    held_out = _QUERIES + _INSERTS
    order = np.random.default_rng(0).permutation(len(everything))[: held_out + count]
    synsets = [everything[index] for index in order]
    vectors = _cached_embeddings([synset.gloss for synset in synsets])
    queries, inserts, indexed = np.split(vectors, [_QUERIES, held_out])
    verbs = np.array([synset.part_of_speech == "verb" for synset in synsets[held_out:]])
    return DataSet("MiniLM on WordNet's glosses", "cosine", indexed, queries, inserts, verbs)


DATA_SETS = {"fashion": fashion_mnist, "glosses": wordnet_glosses}
