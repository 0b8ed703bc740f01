"""Shopper events: storing them, consuming their stream, and reading them back in bulk."""
