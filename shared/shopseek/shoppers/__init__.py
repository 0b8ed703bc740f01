"""Profiles: learning them from events, merging them at sign-in, and erasing them."""
