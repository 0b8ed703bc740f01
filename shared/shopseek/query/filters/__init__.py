"""Parsers for the parts of a query that filter: prices, ranges of a measure, sizes, colours and audience."""
