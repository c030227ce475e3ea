"""The index that a study measures its strategies against."""
