"""Products in the store, and keeping the index and the lexicon in step with them."""
