"""A/B tests and interleaving: assignment, reports and promotion."""
