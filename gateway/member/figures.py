"""FIX values as a person reads them."""

from decimal import Decimal


def amount(text: str) -> str:
    return f"{Decimal(text):,f}"


def day(text: str) -> str:
    return f"{text[:4]}-{text[4:6]}-{text[6:]}" if text else ""


def joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))
