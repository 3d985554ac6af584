"""The central limit order book."""
