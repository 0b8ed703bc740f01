"""Settings, analytics, shoppers, models and experiments."""
