"""Requests for quote."""
