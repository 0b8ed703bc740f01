"""Searches that continue the one before: "gaming laptop", "under $1000", "not Kestra", "in black"."""
