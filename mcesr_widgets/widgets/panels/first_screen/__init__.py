"""The panels above the tabs."""
