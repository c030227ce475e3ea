"""Files and frames into a Dataset; the bundled data."""
