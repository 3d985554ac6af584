"""What market supervision can do, besides amending trades."""

from decimal import Decimal

from venue.book.commands import CancelOrders
from venue.desks import Desks
from venue.events import Command
from venue.floor import Floor
from venue.listing import Listing
from venue.listing_state import ListingChanged
from venue.post_trade.trade import Party, Trade
from venue.reference.calendar import DAY
from venue.reference.directory import Directory
from venue.refusal import Reason, Refusal


class Halt(Command):
    """Orders, requests and reports stay and can be withdrawn, but nothing trades."""

    symbol: str
    reason: str = ""


class Resume(Command):
    symbol: str


class SetBand(Command):
    """SEND Smart 5.3: the margin may vary with market conditions. What is None stays as it is."""

    symbol: str
    reference: int | None = None
    width: Decimal | None = None  # percent of a price, or basis points of a yield


class RefuseAdmission(Command):
    """SEND Smart 4.5: an issue is not admitted after all, so its conditional trades fall."""

    symbol: str


class KillSwitch(Command):
    firm: str
    engaged: bool = True


class CancelOnDisconnect(Command):
    session: str


class Reconfigure(Command):
    """Adds or changes instruments and participants. Markets, and removals, wait for a restart."""

    directory: Directory


class Supervision:
    def __init__(self, floor: Floor, desks: Desks) -> None:
        self._floor = floor
        self._desks = desks
        floor.on_amendment.append(self._amended)

    def halt(self, command: Halt) -> None:
        listing = self._floor.listing(command.symbol)
        listing.state.halted, listing.state.halt_reason = True, command.reason
        listing.state.halted_on = listing.state.halted_on or listing.day.today
        self.changed(listing)

    def resume(self, command: Resume) -> None:
        listing = self._floor.listing(command.symbol)
        listing.state.halted, listing.state.halt_reason, listing.state.halted_on = False, "", None
        self.changed(listing)

    def set_band(self, command: SetBand) -> None:
        listing = self._floor.listing(command.symbol)
        widest = 1_000 if listing.in_yield else 100
        if command.width is not None and not 0 < command.width <= widest:
            unit = "basis points" if listing.in_yield else "percent"
            raise Refusal(Reason.PRICE, f"the band of {listing.symbol} must be above 0 and at most {widest} {unit}")
        if command.reference is not None:
            listing.check_price(command.reference)
            listing.state.reference = command.reference
            today = listing.day.today
            listing.state.reference_from = today + DAY if listing.day.has_closed(self._floor.now) else today
        listing.state.band_width = command.width or listing.state.band_width
        self.changed(listing)

    def refuse_admission(self, command: RefuseAdmission) -> None:
        listing = self._floor.listing(command.symbol)
        admission = listing.instrument.admission_date
        if admission is None or admission < listing.day.today:
            raise Refusal(Reason.TOO_LATE, f"{listing.symbol} is not waiting for admission")
        listing.state.not_admitted = True
        self.changed(listing)
        self._desks.end_negotiations(listing.symbol.__eq__, listing.unlisted)
        self._desks.admissions.cancel_trades(listing)

    def kill_switch(self, command: KillSwitch) -> None:
        """Takes back all that the firm could still trade on, and refuses anything new but cancellations."""
        self._floor.firms.set_blocked(command.firm, command.engaged)
        if not command.engaged:
            return

        def is_the_firm(party: Party) -> bool:
            return command.firm in (party.member, party.entered_by)

        text = f"the kill switch of {command.firm} is on"
        self._desks.orders.cancel_all(CancelOrders(text, firm=command.firm))
        self._desks.referrals.drop_barred()
        self._desks.rfq.pull(lambda party, _: is_the_firm(party), text)
        self._desks.bilateral.end_where(lambda report: is_the_firm(report.reporter), text)
        self._desks.screens.clear(lambda entry: entry.firm == command.firm)
        self._desks.voice.interests.withdraw_where(lambda indication: indication.client == command.firm)

    def cancel_on_disconnect(self, command: CancelOnDisconnect) -> None:
        text = "its session disconnected"
        self._desks.orders.cancel_all(CancelOrders(text, session=command.session))
        self._desks.rfq.pull(lambda party, _: party.session == command.session, text)
        self._desks.screens.clear(lambda entry: entry.session == command.session)

    def _amended(self, before: Trade, after: Trade) -> None:
        """An earlier close may have changed, and the band with it."""
        listing = self._floor.listings.get(after.deal.symbol)
        if listing is None:
            return
        self._floor.moved(listing)
        if listing.state.reference_on(listing.day.today) != listing.own_reference:
            self.changed(listing)

    def changed(self, listing: Listing) -> None:
        listing.refresh(listing.instrument)
        self._floor.save(listing)
        self._desks.orders.weed(listing)
        self._desks.matching.uncross(listing)
        for hook in self._floor.on_listing:
            hook(listing)
        self._floor.events.append(ListingChanged(listing.symbol))
