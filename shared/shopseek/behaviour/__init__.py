"""Learning from shoppers: event, store, then the profile now, the day's records by stream and the rest nightly."""
