"""Queries, products and categories that are rising against their own baseline."""
