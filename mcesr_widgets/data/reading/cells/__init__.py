"""What one cell says: a number or a known name."""
