"""The demo: WordNet as a graph with vectors, in a private cluster."""
