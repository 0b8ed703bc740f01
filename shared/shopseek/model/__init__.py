"""Plain types that every layer shares: products, events, profiles, and the index's entries and requests."""
