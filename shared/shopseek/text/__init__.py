"""Text analysis: tokens, folding, units and numbers, the same for products and queries. No I/O."""
