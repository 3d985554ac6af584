"""All input and output: FIX, HTTP, the journal, configuration and files."""
