"""A file's way to a table: formats, layout, meaning and joining. It sees bytes, and opens nothing."""
