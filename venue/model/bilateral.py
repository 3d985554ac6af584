"""A report of a trade that was agreed elsewhere, and what is said about one (SEND Smart 4.3.1.2)."""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from venue.model.messages import Audience, Command, Private
from venue.model.trade import BuyBack, Party, Trade, TradeType
from venue.reference.participant import Trader


class Terms(Struct, array_like=True, frozen=True):
    symbol: str
    quantity: int
    price: int
    seller: str
    buyer: str
    value_date: date | None = None
    buy_back: BuyBack | None = None
    type: TradeType | None = None
    large_in_scale: bool = False  # the rulebook's "flag"
    deferred: bool = False
    amends: int = 0  # the trade that a reversal or a correction is about
    agreed_at: int | None = None
    trade_date: date | None = None  # today, if None


class Report(Struct, array_like=True, frozen=True):
    """It waits for the counterparty's answer until the close."""

    id: str
    terms: Terms
    reporter: Party
    counterparty: str
    then: str = ""  # the buyer, where the seller must accept first (MEFF Energy 2.9)


class ReportTrade(Command):
    trader: Trader
    client_id: str
    terms: Terms
    seller_account: str = ""
    buyer_account: str = ""
    seller_client: str = ""  # AIAF 35: that side is a client of the member
    buyer_client: str = ""


class AnswerReport(Command):
    trader: Trader
    client_id: str
    report_id: str
    terms: Terms | None  # None declines
    account: str = ""


class WithdrawReport(Command):
    trader: Trader
    client_id: str  # the reporter's own id for the report


class Outcome(StrEnum):
    ALLEGED = "alleged"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"


class ReportNotice(Private):
    outcome: Outcome
    report_id: str  # the venue's
    known_as: str  # the id that its receiver knows
    terms: Terms
    trade_date: date
    text: str = ""


def amendment_notice(
    trade: Trade, kind: TradeType, firm: str, outcome: Outcome, request_id: str, client_id: str, text: str
) -> ReportNotice:
    """About a request to reverse or correct a trade. Only the firm that asked is declined, and knows `client_id`."""
    seen, deal = trade.seen_by(firm), trade.deal
    parties = seen.seller.member, seen.buyer.member
    terms = Terms(deal.symbol, deal.quantity, deal.price, *parties, deal.value_date, type=kind, amends=deal.number)
    known_as = client_id if outcome is Outcome.DECLINED else request_id
    return ReportNotice(Audience(firm), outcome, request_id, known_as, terms, deal.trade_date, text)
