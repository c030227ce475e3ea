"""Drawing on bqplot."""
