"""Products: their model, the files they come from, and how they reach the store and the index."""
