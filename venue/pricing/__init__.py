"""Accrued interest, yields and cash amounts."""
