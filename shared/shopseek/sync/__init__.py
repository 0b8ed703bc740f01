"""Connected sources of products: feeds and platforms' APIs, and the webhooks that platforms send."""
