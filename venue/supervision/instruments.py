"""What market supervision can do, besides amending trades."""

from venue.common.refusal import Reason, Refusal
from venue.market.checks import check_price
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.model.listing_state import ListingChanged
from venue.model.mass_cancel import CancelOrders
from venue.model.supervision import CancelOnDisconnect, Halt, KillSwitch, RefuseAdmission, Resume, SetBand
from venue.model.trade import Party, Trade
from venue.reference.calendar import DAY
from venue.trading.modes import Trading


class Supervision:
    def __init__(self, context: VenueContext, trading: Trading) -> None:
        self._context = context
        self._trading = trading
        context.hooks.on_amendment.append(self._amended)

    def halt(self, command: Halt) -> None:
        listing = self._context.listings.get(command.symbol)
        listing.state.halted, listing.state.halt_reason = True, command.reason
        listing.state.halted_on = listing.state.halted_on or listing.day.today
        self.changed(listing)

    def resume(self, command: Resume) -> None:
        listing = self._context.listings.get(command.symbol)
        listing.state.halted, listing.state.halt_reason, listing.state.halted_on = False, "", None
        self.changed(listing)

    def set_band(self, command: SetBand) -> None:
        listing = self._context.listings.get(command.symbol)
        widest = 1_000 if listing.in_yield else 100
        if command.width is not None and not 0 < command.width <= widest:
            unit = "basis points" if listing.in_yield else "percent"
            raise Refusal(Reason.PRICE, f"the band of {listing.symbol} must be above 0 and at most {widest} {unit}")
        if command.reference is not None:
            check_price(listing, command.reference)
            listing.state.reference = command.reference
            today = listing.day.today
            listing.state.reference_from = today + DAY if listing.day.has_closed(self._context.clock.now) else today
        listing.state.band_width = command.width or listing.state.band_width
        self.changed(listing)

    def refuse_admission(self, command: RefuseAdmission) -> None:
        listing = self._context.listings.get(command.symbol)
        admission = listing.instrument.admission_date
        if admission is None or admission < listing.day.today:
            raise Refusal(Reason.TOO_LATE, f"{listing.symbol} is not waiting for admission")
        listing.state.not_admitted = True
        self.changed(listing)
        self._trading.end_negotiations(listing.symbol.__eq__, listing.unlisted)
        self._trading.admissions.cancel_trades(listing)

    def kill_switch(self, command: KillSwitch) -> None:
        """Takes back all that the firm could still trade on, and refuses anything new but cancellations."""
        self._context.firms.set_blocked(command.firm, command.engaged)
        if not command.engaged:
            return

        def is_the_firm(party: Party) -> bool:
            return command.firm in (party.member, party.entered_by)

        text = f"the kill switch of {command.firm} is on"
        self._trading.orders.cancel_all(CancelOrders(text, firm=command.firm))
        self._trading.referrals.drop_barred()
        self._trading.rfq.pull(lambda party, _: is_the_firm(party), text)
        self._trading.bilateral.end_where(lambda report: is_the_firm(report.reporter), text)
        self._trading.screens.clear(lambda entry: entry.firm == command.firm)
        self._trading.voice.interests.withdraw_where(lambda indication: indication.client == command.firm)

    def cancel_on_disconnect(self, command: CancelOnDisconnect) -> None:
        text = "its session disconnected"
        self._trading.orders.cancel_all(CancelOrders(text, session=command.session))
        self._trading.rfq.pull(lambda party, _: party.session == command.session, text)
        self._trading.screens.clear(lambda entry: entry.session == command.session)

    def _amended(self, before: Trade, after: Trade) -> None:
        """An earlier close may have changed, and the band with it."""
        listing = self._context.listings.by_symbol.get(after.deal.symbol)
        if listing is None:
            return
        self._context.listings.moved(listing)
        if listing.state.reference_on(listing.day.today) != listing.own_reference:
            self.changed(listing)

    def changed(self, listing: Listing) -> None:
        listing.refresh(listing.instrument)
        self._context.listings.save(listing)
        self._trading.orders.weed(listing)
        self._trading.matching.uncross(listing)
        for hook in self._context.hooks.on_listing:
            hook(listing)
        self._context.output.events.append(ListingChanged(listing.symbol))
