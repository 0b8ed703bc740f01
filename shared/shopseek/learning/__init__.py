"""Training a ranker from judgments or clicks, and evaluating one offline."""
