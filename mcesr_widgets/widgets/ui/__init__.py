"""Plain parts, markup, scripts and styles."""
