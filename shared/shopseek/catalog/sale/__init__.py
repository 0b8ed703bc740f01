"""Sales that start and end on their dates."""
