"""Search, by words or by photo, and recommendations."""
