"""Where a grid's tables are, and which asset and field each column is."""
