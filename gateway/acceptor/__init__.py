"""Sockets: listening, TLS, authentication and back-pressure."""
