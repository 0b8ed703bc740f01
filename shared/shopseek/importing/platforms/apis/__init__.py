"""Products as platforms' APIs and webhooks write them, in JSON."""
