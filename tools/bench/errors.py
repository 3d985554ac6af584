"""The benchmark's one error."""


class BenchError(Exception):
    """A run that cannot be trusted, or cannot be made. A missed target is not one."""
