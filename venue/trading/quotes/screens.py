"""The standard quotation screens, which name the quoter (AIAF 27 and 39). An indicative entry binds nobody."""

from collections.abc import Callable

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import price_text, to_price
from venue.market.checks import check_price, check_quantity, check_trading
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.market_state import Phase
from venue.model.messages import Audience
from venue.model.quoting import ProposalWithdrawn, Propose, ScreenChanged, ScreenEntry
from venue.reference.rulebook import System


def check_not_crossed(listing: Listing, bid: int | None, offer: int | None) -> None:
    if bid is not None and offer is not None and (offer - bid) * listing.book.bids.sign <= 0:
        unit = "a higher yield" if listing.in_yield else "a lower price"
        raise Refusal(Reason.PRICE, f"the bid must be at {unit} than the offer")


def best(listing: Listing, entries: list[ScreenEntry], side: Side) -> ScreenEntry | None:
    """AIAF 27.2: the line of the composite screen. The earlier entry wins a tie."""
    sign = listing.book.own(side).sign
    priced = [
        (price, entry) for entry in entries if (price := entry.bid if side is Side.BUY else entry.offer) is not None
    ]
    return min(priced, key=lambda pair: (-sign * pair[0], pair[1].time))[1] if priced else None


class Screens:
    def __init__(self, context: VenueContext) -> None:
        self._context = context
        self._table = context.store.table("screen", ScreenEntry)

    def post(self, quote: Propose) -> None:
        context = self._context
        listing = context.listings.get(quote.symbol)
        rules = listing.market.rules
        if rules.screen_minimum is None or rules.system is System.PROPOSALS:  # 39.2: makers' firm proposals alone
            raise Refusal(Reason.UNSUPPORTED, f"{listing.market.name} has no screen for indicative quotes")
        check_trading(listing)
        context.firms.get(quote.trader.firm).check_admitted(listing.market)
        sides = [
            (price, size)
            for price, size in ((quote.bid, quote.bid_size), (quote.offer, quote.offer_size))
            if price is not None
        ]
        if not sides:
            raise Refusal(Reason.PRICE, "give a bid, an offer or both")
        for price, size in sides:
            check_price(listing, price)
            check_quantity(listing, size or 0)
            if price % to_price(rules.screen_tick):
                raise Refusal(Reason.PRICE, f"the screen quotes in steps of {price_text(to_price(rules.screen_tick))}")
            for_clients = quote.offer is None and rules.client_bid_limit is not None  # 34.1: a bid for small holdings
            if (size or 0) < rules.screen_minimum and not for_clients:
                raise Refusal(Reason.QUANTITY, f"the minimum size on the screen is {rules.screen_minimum}")
        check_not_crossed(listing, quote.bid, quote.offer)
        trader = quote.trader
        sizes = 0 if quote.bid is None else quote.bid_size or 0, 0 if quote.offer is None else quote.offer_size or 0
        self.show(
            ScreenEntry(
                listing.symbol,
                trader.firm,
                trader.session,
                quote.quote_id,
                context.clock.now,
                quote.bid,
                quote.offer,
                *sizes,
            )
        )

    def show(self, entry: ScreenEntry) -> None:
        key = f"{entry.symbol} {entry.firm}"
        if entry.bid is not None or entry.offer is not None:
            self._table.put(key, entry)
        elif key in self._table.rows:
            self._table.remove(key)
        else:
            return
        self._context.output.events.append(ScreenChanged(entry))

    def of(self, symbol: str) -> list[ScreenEntry]:
        entries = (self._table.rows.get(f"{symbol} {firm}") for firm in sorted(self._context.firms.by_code))
        return [entry for entry in entries if entry]

    def may_see(self, firm: str, entry: ScreenEntry) -> bool:
        """27.7: a broker sees only its own page. 39.6: makers' firm prices are open to all."""
        viewer, listing = self._context.firms.by_code[firm], self._context.listings.by_symbol.get(entry.symbol)
        if entry.firm_prices or firm == entry.firm:
            return True
        return listing is not None and not viewer.is_broker and viewer.status_in(listing.market) is not None

    def clear(self, wanted: Callable[[ScreenEntry], bool]) -> None:
        """Indicative entries only: a proposal's line follows the proposal."""
        for entry in list(self._table.rows.values()):
            if not entry.firm_prices and wanted(entry):
                self.show(ScreenEntry(entry.symbol, entry.firm, entry.session, entry.quote_id, self._context.clock.now))
                self._context.output.events.append(
                    ProposalWithdrawn(Audience(entry.firm, entry.session), entry.quote_id, entry.symbol)
                )

    def turn(self, day: MarketDay, before: Phase) -> None:
        listings = self._context.listings.by_symbol
        if day.phase is Phase.CLOSED:
            self.clear(lambda entry: entry.symbol not in listings or listings[entry.symbol].day is day)
