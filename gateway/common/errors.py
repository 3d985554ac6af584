class LonjaError(Exception):
    """A failure whose text is all that the user needs: it is printed without a traceback."""
