"""Works out what each product is: its kind, its options, and the patterns that the whole catalog shows."""
