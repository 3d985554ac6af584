"""How the venue says no."""

from enum import Enum, auto


class Reason(Enum):
    UNKNOWN_INSTRUMENT = auto()
    MARKET_CLOSED = auto()
    DUPLICATE = auto()
    UNSUPPORTED = auto()
    QUANTITY = auto()
    PRICE = auto()
    PRICE_OUTSIDE_BAND = auto()
    ACCOUNT = auto()
    PARTY = auto()
    NOT_AUTHORISED = auto()
    LIMIT = auto()
    NOT_FOUND = auto()
    TOO_LATE = auto()
    OTHER = auto()


class Refusal(Exception):
    """A broken rule. It is raised before anything has changed, and its text tells the sender what to do."""

    def __init__(self, reason: Reason, text: str) -> None:
        super().__init__(text)
        self.reason = reason
        self.text = text
