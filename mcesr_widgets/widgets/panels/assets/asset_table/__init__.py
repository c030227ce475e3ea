"""One editable row for each asset, and the groups."""
