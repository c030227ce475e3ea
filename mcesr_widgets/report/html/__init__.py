"""Results as HTML, for the screen and for the report."""
