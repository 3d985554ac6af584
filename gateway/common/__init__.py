"""Errors, logs, clocks and passwords, for every other package."""
