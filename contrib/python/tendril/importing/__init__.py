"""`tendril import`.

A reader for each format copies a file into temporary tables (staging.py), in blocks, so that the
client's memory does not grow with the file. The extension's loaders then read those tables
(loading.py). All of it is one transaction.
"""
