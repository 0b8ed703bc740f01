"""From what a shopper typed to what they mean: spelling, synonyms and intent. No I/O."""
