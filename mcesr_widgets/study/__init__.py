"""Out-of-sample evidence: hold-out, walk-forward and bootstrap."""
