"""Spelling correction against the catalog's own vocabulary."""
