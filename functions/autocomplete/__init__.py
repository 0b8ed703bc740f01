"""Suggestions while a shopper types. Loads no model."""
