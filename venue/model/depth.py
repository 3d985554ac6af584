"""A side of a book, by price level."""

Depth = list[tuple[int, int, int]]  # price, volume and number of orders, best first
