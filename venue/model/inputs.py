"""What goes into the venue."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class VenueLimits:
    open_orders: int = 2_000_000  # of one session
    open_requests: int = 10_000  # of one firm, in each negotiated mode
