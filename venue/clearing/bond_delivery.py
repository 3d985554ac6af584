"""Delivery under the Bono 10 future (MEFF Financial 7.4.1)."""

from collections import Counter, defaultdict
from collections.abc import Container

from venue.clearing.apportion import apportion
from venue.clearing.ledger import Ledger
from venue.clearing.members import Members
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.clearing.commands import NotifyDelivery
from venue.model.clearing.position import Contract, Holder
from venue.pricing.coupons import Coupons
from venue.reference.instrument import Instrument
from venue.reference.underlying import Kind


class BondDelivery:
    def __init__(
        self, context: VenueContext, day: MarketDay, members: Members, ledger: Ledger, valuation: Valuation
    ) -> None:
        self._context = context
        self._day = day
        self._members = members
        self._ledger = ledger
        self._valuation = valuation
        self.notices = context.store.table(
            "delivery notice", dict[str, int]
        )  # "member account future": bond, contracts
        ledger.on_transfer.append(self._follow)

    def chosen(self, holder: Holder, future: str) -> dict[str, int]:
        return self.notices.rows.get(holder.key(future), {})

    def notify(self, command: NotifyDelivery) -> None:
        holder = self._members.holder(command.holder, command.trader)
        terms = self._context.listings.get(command.symbol).instrument
        basket = [bond.symbol for bond in self._valuation.basket(terms)] if self.applies_to(terms) else []
        if command.bond not in basket:
            raise Refusal(
                Reason.UNKNOWN_INSTRUMENT, f"the bonds that {terms.symbol} delivers are: {', '.join(basket) or 'none'}"
            )
        if self._day.today < (terms.last_trading_date or terms.expiry):
            raise Refusal(Reason.OTHER, f"a delivery is notified from {terms.last_trading_date}")
        chosen = self.chosen(holder, terms.symbol) | {command.bond: command.quantity}
        short = self._ledger.get(holder, Contract(terms.symbol, terms.group)).short
        if command.quantity < 0 or not short or sum(chosen.values()) > short:
            raise Refusal(Reason.QUANTITY, f"the account has {short} contracts to deliver in all")
        self.notices.put(holder.key(terms.symbol), chosen)

    def applies_to(self, terms: Instrument) -> bool:
        return bool(terms.physical) and self._valuation.kind(terms) is Kind.NOTIONAL_BOND

    def deliver(self, terms: Instrument, price: int) -> bool:
        """On the eve of expiry. Buyers get each bond in proportion. False while no deliverable bond has a price."""
        cheapest = self._valuation.cheapest(terms)
        if cheapest is None:
            return False
        basket = {bond.symbol: bond for bond in self._valuation.basket(terms)}
        positions = self._ledger.in_symbol(terms.symbol)
        wanted, nominal = Counter({each.holder: each.long for each in positions}), 100 * terms.multiplier
        value_date = max(terms.expiry, self._day.next_trading_day)  # later, if it had to wait for a price
        for symbol, sellers in sorted(self._sellers(terms, basket, cheapest[1].symbol).items()):
            buyers = Counter(apportion(sellers.total(), wanted))
            wanted.subtract(buyers)
            accrued = Coupons(self._context.listings.by_symbol[symbol].instrument).accrued(value_date)
            invoice = basket[symbol]._replace(accrued=accrued).invoice(price, nominal)
            contract = Contract(symbol, terms.group, value_date)
            for holder in sorted(buyers + sellers):
                for side, contracts in ((Side.BUY, buyers[holder]), (Side.SELL, sellers[holder])):
                    self._ledger.add(holder, contract, side, contracts * nominal, contracts * invoice)
        for position in positions:
            self._ledger.close(position)
        for key in [key for key in self.notices.rows if key.endswith(f" {terms.symbol}")]:
            self.notices.remove(key)
        return True

    def _follow(self, holder: Holder, to: Holder | None, contract: Contract) -> None:
        """An account keeps the notices that it is still short of contracts for."""
        chosen, future = dict(self.chosen(holder, contract.symbol)), contract.symbol
        excess = sum(chosen.values()) - self._ledger.get(holder, contract).short
        for bond in sorted(chosen, reverse=True) if excess > 0 else ():
            moved = min(excess, chosen[bond])
            chosen[bond], excess = chosen[bond] - moved, excess - moved
            self.notices.put(holder.key(future), chosen)
            if to and moved:
                self.notices.put(to.key(future), dict(Counter(self.chosen(to, future)) + Counter({bond: moved})))

    def _sellers(self, terms: Instrument, basket: Container[str], cheapest: str) -> dict[str, Counter[Holder]]:
        """By bond, the contracts that each delivers: what it notified and is still short of, and then the cheapest."""
        sold: defaultdict[str, Counter[Holder]] = defaultdict(Counter)
        for position in self._ledger.in_symbol(terms.symbol):
            holder, left = position.holder, position.short
            for bond, notified in sorted(self.chosen(holder, terms.symbol).items()):
                if bond in basket:
                    sold[bond][holder] = min(left, notified)
                    left -= sold[bond][holder]
            sold[cheapest][holder] += left
        return sold
