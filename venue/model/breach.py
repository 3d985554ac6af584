"""The duties that a member can fail to meet."""

from enum import StrEnum


class Breach(StrEnum):
    QUOTING = "quoting obligation"
    RETURN_PRICE = "return price"
    CLIENT_BID = "bid for a client"
    NIL_REPORT = "nil report"
    LATE_REPORT = "late report"
    LATE_SETTLEMENT = "late settlement"
    MARGIN_CALL = "margin call"
    PAYMENT = "payment of net cash"
    POSITION_LIMIT = "position limit"
    NEW_CLEARER = "contract with a clearing member"
