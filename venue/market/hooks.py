"""Where one mechanism registers to follow what another does."""

from collections.abc import Callable

from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.market_state import Phase
from venue.model.trade import Trade


class Hooks:
    def __init__(self) -> None:
        self.on_phase: list[Callable[[MarketDay, Phase], None]] = []  # after the change, with the phase before it
        self.on_day: list[Callable[[MarketDay], None]] = []  # after midnight, in the market's own time
        self.on_closed: list[Callable[[MarketDay], None]] = []  # after the close has done all its own work
        self.on_listing: list[Callable[[Listing], None]] = []  # after supervision has changed it
        self.on_trade: list[Callable[[Trade, Listing], None]] = []
        self.on_amendment: list[Callable[[Trade, Trade], None]] = []  # with the trade as it was, and as it is
