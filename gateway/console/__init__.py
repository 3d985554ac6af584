"""The HTTP port: the operators' API and page, the public's data, and metrics."""
