"""Which facets a results page shows, and how their values are merged, ordered and labelled."""
