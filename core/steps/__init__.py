"""The steps of a study. Each makes a new study from the one before, and `graph.py` alone puts them in order."""
