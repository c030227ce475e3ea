"""Whether it would have worked."""
