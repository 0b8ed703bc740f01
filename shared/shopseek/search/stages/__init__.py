"""The steps of a search, one module each. `search.pipeline` runs them; `search.outcome` has their result types."""
