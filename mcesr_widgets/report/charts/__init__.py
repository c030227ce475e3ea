"""Charts as plain pictures, which a widget shows and a file can hold."""
