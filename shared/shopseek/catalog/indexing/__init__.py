"""From stored products to index entries and the lexicon, and keeping both in step with the store."""
