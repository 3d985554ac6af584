"""Indications of interest, and what the desk has shown to whom (CIMD 5.1 and 5.3)."""

from collections import Counter, defaultdict
from collections.abc import Callable

from venue.common.refusal import Reason, Refusal
from venue.market.checks import check_price, check_quantity, check_trading
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.model.messages import Audience
from venue.model.voice import Indicate, Indication, Interest, InterestShown
from venue.reference.rulebook import System


def voice_listing(context: VenueContext, symbol: str) -> Listing:
    listing = context.listings.get(symbol)
    if listing.market.rules.system is not System.VOICE:
        raise Refusal(Reason.UNSUPPORTED, f"{listing.market.name} has no voice desk")
    return listing


class Interests:
    def __init__(self, context: VenueContext) -> None:
        self._context = context
        self._indications = context.store.table("indication", Indication)
        self._shown = context.store.table("shown", Interest)
        self.indications = self._indications.rows
        self.shown = self._shown.rows
        self._by_own_id = {(each.client, each.own_id): each for each in self.indications.values()}
        self._per_client = Counter(each.client for each in self.indications.values())
        self._by_source: defaultdict[str, list[str]] = defaultdict(list)
        for interest in self.shown.values():
            self._index(interest)

    def indicate(self, command: Indicate, client: str) -> Indication:
        context, listing = self._context, voice_listing(self._context, command.symbol)
        check_trading(listing)
        context.firms.member(client, listing.market).check_admitted(listing.market)
        if command.quantity is not None:
            check_quantity(listing, command.quantity)
        if command.price is not None:
            check_price(listing, command.price)
        if command.own_id != command.replaces and (client, command.own_id) in self._by_own_id:
            raise Refusal(Reason.DUPLICATE, f"your indication {command.own_id} is still live")
        if command.replaces:
            self.withdraw(self.find_own(client, command.replaces))
        elif self._per_client[client] >= context.limits.open_requests:
            raise Refusal(Reason.LIMIT, f"a client may have {context.limits.open_requests} indications: withdraw some")
        reference, terms = (
            context.numbering.next_reference("I"),
            (command.side, command.quantity, command.price, command.text),
        )
        indication = Indication(
            reference, client, command.own_id or reference, context.clock.now, listing.symbol, *terms
        )
        self._indications.put(reference, indication)
        self._by_own_id[client, indication.own_id] = indication
        self._per_client[client] += 1
        return indication

    def find_own(self, client: str, own_id: str) -> Indication:
        if (client, own_id) not in self._by_own_id:
            raise Refusal(Reason.NOT_FOUND, f"you have no live indication {own_id}")
        return self._by_own_id[client, own_id]

    def withdraw(self, indication: Indication) -> None:
        self._indications.remove(indication.id)
        del self._by_own_id[indication.client, indication.own_id]
        self._per_client[indication.client] -= 1
        self.source_changed(indication.id)

    def withdraw_where(self, wanted: Callable[[Indication], bool]) -> None:
        for indication in list(filter(wanted, self.indications.values())):
            self.withdraw(indication)

    def show(self, interest: Interest) -> None:
        self._shown.put(interest.id, interest)
        self._index(interest)
        self._tell(interest, withdrawn=False)

    def source_changed(self, source: str) -> None:
        for interest_id in self._by_source.pop(source, ()):
            if interest := self.shown.get(interest_id):
                self._shown.remove(interest_id)
                self._tell(interest, withdrawn=True)

    def _index(self, interest: Interest) -> None:
        for source in interest.sources:
            self._by_source[source].append(interest.id)

    def _tell(self, interest: Interest, withdrawn: bool) -> None:
        terms = (
            interest.id,
            interest.symbol,
            interest.side,
            interest.quantity,
            interest.price,
            withdrawn,
            interest.value_date,
        )
        self._context.output.events += [InterestShown(Audience(firm), *terms) for firm in interest.to]
