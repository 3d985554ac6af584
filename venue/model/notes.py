"""The kinds of note."""

from typing import Final

COMPLIANCE: Final = "compliance"  # the kind of note: one for each clock, at the close

PRE_TRADE: Final = "pre-trade"  # the kind of note: the published prices, each time that they change

DISCRETION: Final = "discretion"  # the kind of note

REASSIGNMENT: Final = "reassignment"  # the kind of note

CLOSE: Final = "close"  # the kind of note: one for each session, at the moment that it really ended

CERTIFICATE: Final = "default certificate"  # the kind of note

PAYMENT: Final = "payment"  # the kind of note. Each change has one, under the day of its statement.

RECOVERY: Final = "recovery"  # the kind of note

ADJUSTMENT: Final = "adjustment"  # the kind of note

AUCTION: Final = "auction"  # the kind of note: one for each result

AGGREGATE: Final = "aggregate"  # the kind of note, made when it is published or revised

REVIEW: Final = "review"  # the kind of note: one for each decision

BREACH: Final = "breach"  # the kind of note

# The kinds of note
FAILURE: Final = "failure"

LATE_SETTLEMENT: Final = "late settlement"

# The kinds of note
AMENDMENT: Final = "amendment"

ACCOUNT_CHANGE: Final = "account change"

# The kinds of note
QUOTE: Final = "quote"

REQUEST_ENDED: Final = "request ended"
