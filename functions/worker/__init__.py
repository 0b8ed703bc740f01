"""Runs queued jobs, and starts a job when a file lands in the bucket or a scheduled reindex is due."""
