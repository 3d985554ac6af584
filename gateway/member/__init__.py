"""Tools for members."""
