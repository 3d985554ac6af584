"""Periodic auctions, at a fixed or a variable price. Any market can hold one."""
