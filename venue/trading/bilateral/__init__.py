"""Trades agreed elsewhere and reported for registration."""
