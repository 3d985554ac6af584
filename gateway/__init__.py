"""All input and output: FIX, HTTP, the journal, configuration and files."""

__version__ = "0.1.0"
