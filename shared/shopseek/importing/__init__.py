"""Catalog and event files, as platforms export them, into products and events."""
