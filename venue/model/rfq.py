"""A request for quote, its state with each destination, and what is said about it (SEND Smart 4.3.2)."""

from datetime import date
from enum import StrEnum
from typing import Final

from msgspec import Struct

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.model.messages import Command, Private, Public
from venue.model.trade import Party
from venue.reference.participant import Trader


class State(StrEnum):
    INDICATIVE = "indicative"  # No Firme
    FIRM_BY_INITIATOR = "firm by initiator"  # Firme Iniciador
    FIRM_BY_DESTINATION = "firm by destination"  # Firme Destino
    REGISTERED = "registered"  # Registrada
    DECLINED = "declined"


class Role(StrEnum):
    INITIATOR = "initiator"
    DESTINATION = "destination"


class Action(StrEnum):
    QUOTE = "quote"
    WITHDRAW = "withdraw"
    DECLINE = "decline"
    COUNTER = "counter"
    ACCEPT = "accept"


TRANSITIONS: Final = {
    (State.INDICATIVE, Role.DESTINATION, Action.QUOTE): State.FIRM_BY_DESTINATION,
    (State.INDICATIVE, Role.DESTINATION, Action.DECLINE): State.DECLINED,
    (State.FIRM_BY_INITIATOR, Role.DESTINATION, Action.ACCEPT): State.REGISTERED,
    (State.FIRM_BY_INITIATOR, Role.DESTINATION, Action.QUOTE): State.FIRM_BY_DESTINATION,
    (State.FIRM_BY_INITIATOR, Role.DESTINATION, Action.DECLINE): State.DECLINED,
    (State.FIRM_BY_DESTINATION, Role.DESTINATION, Action.QUOTE): State.FIRM_BY_DESTINATION,
    (State.FIRM_BY_DESTINATION, Role.DESTINATION, Action.WITHDRAW): State.INDICATIVE,
    (State.FIRM_BY_DESTINATION, Role.DESTINATION, Action.DECLINE): State.DECLINED,
    (State.FIRM_BY_DESTINATION, Role.INITIATOR, Action.COUNTER): State.FIRM_BY_INITIATOR,
    (State.FIRM_BY_DESTINATION, Role.INITIATOR, Action.ACCEPT): State.REGISTERED,
}


class Leg(Struct, array_like=True):
    """The request as it stands between the initiator and one destination."""

    member: str
    state: State
    price: int | None = None
    quote_id: str = ""  # the venue's, while a quote is live
    quoter: Party | None = None  # its `client_id` is the destination's own id for the quote
    valid_until: int | None = None
    owed: bool = False  # a return price, which may not be declined (AIAF 14.4)


class Request(Struct, array_like=True):
    id: str
    initiator: Party
    symbol: str
    side: Side
    quantity: int
    value_date: date
    deferred: bool
    valid_until: int | None
    legs: dict[str, Leg]
    has_public_prices: bool = False  # that wait for its end


class RequestQuote(Command):
    trader: Trader
    client_id: str
    symbol: str
    side: Side
    quantity: int
    destinations: list[str]
    price: int | None = None
    firm: bool = False
    member: str = ""
    account: str = ""
    value_date: date | None = None
    deferred: bool = False
    valid_until: int | None = None


class Echo(Struct, frozen=True):
    """Terms that a reply repeats. Any that differs from the request's is a misunderstanding, and is refused."""

    symbol: str = ""
    quantity: int | None = None
    value_date: date | None = None

    def check(self, symbol: str, quantity: int, value_date: date) -> None:
        if self.symbol not in ("", symbol):
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"the request is for {symbol}")
        if self.quantity not in (None, quantity):
            raise Refusal(Reason.QUANTITY, f"a request trades whole: its quantity is {quantity}")
        if self.value_date not in (None, value_date):
            raise Refusal(Reason.OTHER, f"the request's value date is {value_date}")


class Quote(Command):
    trader: Trader
    client_id: str
    request_id: str
    bid: int | None = None
    offer: int | None = None
    bid_size: int | None = None
    offer_size: int | None = None
    account: str = ""
    valid_until: int | None = None
    echo: Echo = Echo()


class Decline(Command):
    trader: Trader
    request_id: str
    text: str = ""


class Withdraw(Command):
    """By a destination's own quote id, or by the venue's id of the sender's request."""

    trader: Trader
    id: str


class WithdrawQuotes(Command):
    trader: Trader
    symbols: frozenset[str] = frozenset()
    account: str = ""  # an entry on the screen is in none, so it goes whichever is named


class Respond(Command):
    """`id` is a venue quote id for the initiator, and a firm request's id for a destination."""

    trader: Trader
    response_id: str
    id: str
    counter: bool = False
    price: int | None = None
    client_id: str = ""
    account: str = ""
    echo: Echo = Echo()


class News(StrEnum):
    REQUESTED = "requested"
    QUOTED = "quoted"
    ACKNOWLEDGED = "acknowledged"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    ENDED = "ended"


class RfqNotice(Private):
    """With the ids that its receiver knows. No destination hears of another."""

    news: News
    request_id: str
    quote_id: str
    symbol: str
    side: Side | None  # the initiator's; None asks for both sides
    quantity: int
    value_date: date
    counterparty: str = ""
    price: int | None = None
    firm: bool = False
    deferred: bool = False
    valid_until: int | None = None
    response_id: str = ""
    text: str = ""


class PublicQuote(Struct, frozen=True):
    id: str
    symbol: str
    side: Side  # of whoever stands behind the price
    quantity: int
    price: int
    value_date: date


class QuotePublished(Public):
    quote: PublicQuote
    rivals: frozenset[str]  # for routing alone: the request's destinations, who must not learn of each other
