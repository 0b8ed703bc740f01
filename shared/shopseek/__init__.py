"""Product search for online shops."""
