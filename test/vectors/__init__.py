"""Tables of vectors whose true nearest rows are known, for the tests and the benchmark."""

from .table import OPERATORS, Vectors, VectorTable, clustered, distances, send_vectors_in_binary

__all__ = [
    "OPERATORS",
    "VectorTable",
    "Vectors",
    "clustered",
    "distances",
    "send_vectors_in_binary",
]
