"""Who is told what about a request."""

from msgspec.structs import replace

from venue.events import Audience
from venue.floor import Floor
from venue.rfq.request import Leg, News, PublicQuote, QuotePublished, Request, RfqNotice, State


class Notices:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor

    def initiator(
        self, request: Request, news: News, leg: Leg | None = None, text: str = "", response_id: str = "", to: str = ""
    ) -> None:
        party = request.initiator
        audience = party.sender if to in ("", party.session) else Audience(party.entered_by, to)
        notice = self._notice(audience, news, request, party.client_id, request.id, text)
        if leg:
            quote_id = leg.quote_id or request.id
            notice = replace(notice, quote_id=quote_id, counterparty=leg.member, price=leg.price)
            notice = replace(notice, valid_until=leg.valid_until, response_id=response_id)
        self._floor.events.append(notice)

    def destination(self, request: Request, leg: Leg, news: News, text: str = "", to: str = "", but: str = "") -> None:
        own_id = leg.quoter.client_id if leg.quoter else request.id
        audience = leg.quoter.sender if leg.quoter and to == leg.quoter.session else Audience(leg.member, to, but=but)
        notice = self._notice(audience, news, request, request.id, own_id, text)
        firm = leg.state is State.FIRM_BY_INITIATOR
        self._floor.events.append(replace(notice, counterparty=request.initiator.member, price=leg.price, firm=firm))

    def public(self, request: Request, leg: Leg) -> None:
        """Every firm price is public before it can be accepted, unless that would give a deferred trade away."""
        waits = self._floor.listings[request.symbol].market.rules.daily_publication  # AIAF 47
        if request.deferred or waits or leg.price is None:
            return
        side = request.side if leg.state is State.FIRM_BY_INITIATOR else request.side.opposite
        reference = self._floor.next_reference("P")
        quote = PublicQuote(reference, request.symbol, side, request.quantity, leg.price, request.value_date)
        self._floor.note("quote", quote)
        self._floor.events.append(QuotePublished(quote, frozenset(request.legs)))

    def _notice(
        self, to: Audience, news: News, request: Request, request_id: str, quote_id: str, text: str
    ) -> RfqNotice:
        terms = request.symbol, request.side, request.quantity, request.value_date
        return RfqNotice(
            to,
            news,
            request_id,
            quote_id,
            *terms,
            deferred=request.deferred,
            valid_until=request.valid_until,
            text=text,
        )
