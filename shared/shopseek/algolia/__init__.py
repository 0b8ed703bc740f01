"""Algolia's search and Insights protocols, translated so that InstantSearch widgets work unchanged."""
