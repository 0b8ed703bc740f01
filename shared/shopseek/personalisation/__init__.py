"""Behavioural ranking signals: engagement for each query, and the shopper's own affinities."""
