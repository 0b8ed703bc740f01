"""A personal feed, similar products, and products bought together."""
