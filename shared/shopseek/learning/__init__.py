"""Training a ranker, judging one offline, and proving one with an experiment."""
