"""Where the data is from, and how it was read."""
