"""What shoppers did: storing events, following the stream, and reading them back in bulk."""
