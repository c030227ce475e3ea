"""Bytes, archives, text and workbooks into grids of cells."""
