"""Takes in shoppers' events."""
