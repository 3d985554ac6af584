"""Who is told what about a request."""

from msgspec.structs import replace

from venue.market.context import VenueContext
from venue.model.messages import Audience
from venue.model.notes import REQUEST_ENDED
from venue.model.rfq import Leg, News, Request, RfqNotice, State
from venue.trading.rfq.public_prices import publish_price


class Notices:
    def __init__(self, context: VenueContext) -> None:
        self._context = context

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
        self._context.output.events.append(notice)

    def destination(self, request: Request, leg: Leg, news: News, text: str = "", to: str = "", but: str = "") -> None:
        own_id = leg.quoter.client_id if leg.quoter else request.id
        audience = leg.quoter.sender if leg.quoter and to == leg.quoter.session else Audience(leg.member, to, but=but)
        notice = self._notice(audience, news, request, request.id, own_id, text)
        firm = leg.state is State.FIRM_BY_INITIATOR
        self._context.output.events.append(
            replace(notice, counterparty=request.initiator.member, price=leg.price, firm=firm)
        )

    def public(self, request: Request, leg: Leg, is_opening: bool = False) -> None:
        """Every firm price is public before it can be accepted, unless that would give a deferred trade away."""
        if request.deferred or leg.price is None:
            return
        side = request.side if leg.state is State.FIRM_BY_INITIATOR else request.side.opposite
        # A request that is firm from the start has one destination by rule, so its price gives nothing away.
        held_for = "" if is_opening else request.id
        terms = side, request.quantity, leg.price, request.value_date
        if (
            publish_price(
                self._context, self._context.listings.by_symbol[request.symbol], *terms, request.legs, held_for
            )
            and held_for
        ):
            request.has_public_prices = True

    def ended(self, request: Request) -> None:
        if request.has_public_prices:
            self._context.output.note(REQUEST_ENDED, request.id)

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
