"""Features, scoring, business rules and explanations. Pure functions, no I/O."""
