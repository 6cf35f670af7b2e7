"""`tendril export`: reading.py yields entities or rows, and each format's module writes them."""
