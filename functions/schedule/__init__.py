"""Scheduled tasks: trending, picture embedding, the nightly rebuild and retraining."""
