"""The day's trades, one side at a time, as each firm may see them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Final

from msgspec.structs import replace

from gateway.back_office.amendments import Amendments
from gateway.back_office.prices import moves_cash
from gateway.back_office.scope import Scope, account_of, market_of
from gateway.back_office.sheets import Columns, cash, price
from venue.common.side import Side
from venue.common.units import to_datetime
from venue.model.trade import Deal, Mode, Party, Trade, TradeType
from venue.reference.market import Market
from venue.reference.participant import Account


@dataclass(slots=True)
class Execution:
    """One side of a trade. Of the other side it holds only what this one may know."""

    deal: Deal
    market: Market
    time: datetime  # local to the market
    side: Side
    party: Party
    account: Account
    counterparty: Party
    cancelled: bool

    @property
    def ccv(self) -> str:
        """SEND Smart, Annex II: an order may give the securities account of a client, in a general account."""
        return (self.account.is_general and self.party.ccv) or self.account.ccv

    @property
    def is_instructed(self) -> bool:
        """By the market. Members instruct their other trades themselves (SEND Smart 6)."""
        return self.deal.mode is Mode.BOOK and bool(self.market.rules.settlement_batches)

    @property
    def is_held(self) -> bool:
        """SEND Smart 6.1.1: instructions for a general third-party account are sent on hold."""
        return self.is_instructed and self.account.is_general


def sides(scope: Scope, trade: Trade) -> Iterator[Execution]:
    deal, market = trade.deal, market_of(scope.config, trade.deal)
    time = to_datetime(deal.time, market.zone)
    for side, party in trade.sides():
        if scope.covers(party.member, party.entered_by):
            account, counterparty = account_of(scope.config, market, party), trade.counterparty_of(side)
            yield Execution(deal, market, time, side, party, account, counterparty, trade.cancelled)


def executions(scope: Scope) -> Iterator[Execution]:
    for trade, told in as_reported(scope):
        yield from (execution for execution in sides(scope, trade) if execution.side in told)


def as_reported(scope: Scope) -> Iterator[tuple[Trade, Collection[Side]]]:
    """A changed trade of an earlier day is reversed as the firm last saw it, and entered anew if it still stands.

    Each comes with the sides that are told of it: one side's change of account is no business of the other's.
    """
    amendments, both = Amendments(scope), tuple(Side)
    for before, after, told in amendments.of_earlier_trades():
        yield replace(before, deal=replace(before.deal, type=TradeType.REVERSAL), cancelled=True), told
        if not after.cancelled:
            yield replace(after, deal=replace(after.deal, type=TradeType.CORRECTION)), told
    for trade in scope.trades(naming=scope.firm):
        yield amendments.as_it_stood(trade), both


COLUMNS: Final[Columns[Execution]] = {
    "trade": lambda e: e.deal.number,
    "status": lambda e: "cancelled" if e.cancelled else "standing",
    "trade_date": lambda e: e.deal.trade_date,
    "time": lambda e: e.time,
    "market": lambda e: e.deal.market,
    "mic": lambda e: e.deal.mic,
    "mode": lambda e: e.deal.mode.value,
    "type_code": lambda e: f"{e.deal.type.value:02}",
    "type": lambda e: e.deal.type.name.lower().replace("_", " "),
    "symbol": lambda e: e.deal.symbol,
    "isin": lambda e: e.deal.isin,
    "side": lambda e: e.side.value,
    "quantity": lambda e: e.deal.quantity,
    "price": lambda e: price(e.deal.figures.price),
    "yield": lambda e: price(e.deal.figures.yield_rate),
    "principal": lambda e: cash(e.deal.figures.principal) if moves_cash(e.deal.product) else None,
    "accrued": lambda e: cash(e.deal.figures.accrued),
    "cash": lambda e: cash(e.deal.figures.net) if moves_cash(e.deal.product) else None,
    "currency": lambda e: e.market.rules.currency,
    "value_date": lambda e: e.deal.value_date,
    "end_date": lambda e: e.deal.buy_back.end_date if e.deal.buy_back else None,
    "end_cash": lambda e: cash(e.deal.buy_back.end_cash) if e.deal.buy_back else None,
    "member": lambda e: e.party.member,
    "entered_by": lambda e: e.party.entered_by,
    "client": lambda e: e.party.client,  # AIAF 12.7: the register of trades for third parties
    "counterparty": lambda e: e.counterparty.member,
    "counterparty_bic": lambda e: e.counterparty.settlement_bic,  # CIMD 8
    "counterparty_account": lambda e: e.counterparty.settlement_account,
    "order": lambda e: e.party.order or None,
    "client_reference": lambda e: e.party.client_id,
    "external_reference": lambda e: e.party.external_reference,
    "account": lambda e: e.account.code,
    "settlement_bic": lambda e: e.account.settlement_bic,
    "settlement_account": lambda e: e.account.settlement_account,
    "ccv": lambda e: e.ccv,
    "deferral": lambda e: e.deal.deferral.flag.value if e.deal.deferral else "",
    "conditional": lambda e: "yes" if e.deal.conditional else "no",
}
