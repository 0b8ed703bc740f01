"""Everything that changes the catalog or the index."""
