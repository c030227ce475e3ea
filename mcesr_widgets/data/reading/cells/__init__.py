"""What one cell says: a date, a number or a known name."""
