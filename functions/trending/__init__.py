"""Trending queries, products and categories."""
