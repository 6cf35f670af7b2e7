"""The social network data set and its queries, for the tests and the benchmarks."""
