"""The return price (AIAF 14.4): a maker that has had another's price owes it one of its own, on request, that day."""

from venue.market.breaches import record_breach
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.breach import Breach
from venue.model.market_state import Phase
from venue.model.rfq import Leg, Request
from venue.model.trade import Mode, Party, Trade
from venue.reference.market import Market
from venue.reference.participant import Status


class ReturnPrices:
    def __init__(self, context: VenueContext) -> None:
        self._context = context
        self.owed = context.store.table("return price", str)  # "market debtor creditor", to the market
        if context.markets.any(lambda rules: rules.return_price):
            context.hooks.on_trade.append(self._traded)

    def claim(self, market: Market, asker: str, asked: str) -> bool:
        """Whether a request is for a return price. Asking uses up the right."""
        key = f"{market.name} {asked} {asker}"
        if key not in self.owed.rows:
            return False
        self.owed.remove(key)
        return True

    def given(self, market: Market, giver: str, receiver: str, leg: Leg | None = None) -> None:
        if leg is not None and leg.owed:
            leg.owed = False  # a return price settles the debt, and starts no new one
        elif market.rules.return_price:
            firms = self._context.firms.by_code
            if all(firms[code].status_in(market) is Status.MAKER for code in (giver, receiver)):
                self.owed.put(f"{market.name} {receiver} {giver}", market.name)

    def turn(self, day: MarketDay, requests: list[Request]) -> None:
        if day.phase is not Phase.CLOSED or not day.market.rules.return_price:
            return
        for request in requests:
            listing = self._context.listings.by_symbol.get(request.symbol)
            for leg in request.legs.values() if listing and listing.day is day and not listing.halt_reason else ():
                if leg.owed:
                    text = f"{request.initiator.member} asked for a return price, and had none by the close"
                    record_breach(self._context, day.market, leg.member, Breach.RETURN_PRICE, text, request.symbol)
        for key in [key for key, market in self.owed.rows.items() if market == day.market.name]:
            self.owed.remove(key)

    def _traded(self, trade: Trade, listing: Listing) -> None:
        if trade.deal.mode is Mode.BOOK and listing.market.rules.return_price:
            giver, receiver = sorted((trade.buyer, trade.seller), key=self._priority)
            self.given(listing.market, giver.member, receiver.member)

    def _priority(self, party: Party) -> int:
        """The price that stood first was the one given. A renewed proposal keeps its number, so that cannot tell."""
        order = self._context.history.order(party.order)
        return order.priority if order else party.order
