"""One state in traits, and a panel for each way of drawing it."""
