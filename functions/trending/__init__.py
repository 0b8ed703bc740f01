"""What is rising."""
