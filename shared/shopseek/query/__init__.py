"""From what a shopper typed to what they mean: text analysis, spelling, synonyms and intent."""
