"""The return price (AIAF 14.4): a maker that has had another's price owes it one of its own, on request, that day."""

from venue.breaches import Breach, record_breach
from venue.floor import Floor
from venue.listing import Listing
from venue.market_day import MarketDay
from venue.market_state import Phase
from venue.post_trade.trade import Mode, Party, Trade
from venue.reference.market import Market
from venue.reference.participant import Status
from venue.rfq.request import Leg, Request


class ReturnPrices:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self.owed = floor.store.table("return price", str)  # "market debtor creditor", to the market
        if floor.any_market(lambda rules: rules.return_price):
            floor.on_trade.append(self._traded)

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
            firms = self._floor.firms.by_code
            if all(firms[code].status_in(market) is Status.MAKER for code in (giver, receiver)):
                self.owed.put(f"{market.name} {receiver} {giver}", market.name)

    def turn(self, day: MarketDay, requests: list[Request]) -> None:
        if day.phase is not Phase.CLOSED or not day.market.rules.return_price:
            return
        for request in requests:
            listing = self._floor.listings.get(request.symbol)
            for leg in request.legs.values() if listing and listing.day is day and not listing.halt_reason else ():
                if leg.owed:
                    text = f"{request.initiator.member} asked for a return price, and had none by the close"
                    record_breach(self._floor, day.market, leg.member, Breach.RETURN_PRICE, text, request.symbol)
        for key in [key for key, market in self.owed.rows.items() if market == day.market.name]:
            self.owed.remove(key)

    def _traded(self, trade: Trade, listing: Listing) -> None:
        if trade.deal.mode is Mode.BOOK and listing.market.rules.return_price:
            giver, receiver = sorted((trade.buyer, trade.seller), key=self._priority)
            self.given(listing.market, giver.member, receiver.member)

    def _priority(self, party: Party) -> int:
        """The price that stood first was the one given. A renewed proposal keeps its number, so that cannot tell."""
        order = self._floor.history.order(party.order)
        return order.priority if order else party.order
