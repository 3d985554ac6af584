"""The operators' HTTP API and web page, and the public feed."""
