"""A study's folder: its options, its results and the engineer's edits to them."""
