"""The obligation monitor: a clock for each member and instrument that it must quote (MEDIP 12; AIAF 13, 14)."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial

from venue.common.refusal import Reason, Refusal
from venue.common.units import HOUR, SECOND, to_price
from venue.market.breaches import record_breach
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.firms import Firm
from venue.market.listing import Listing
from venue.model.breach import Breach
from venue.model.market_state import Phase
from venue.model.notes import COMPLIANCE
from venue.model.quoting import Clock, Compliance, Standing, WaiveObligations, Waiver
from venue.reference.calendar import national_holidays
from venue.reference.rulebook import Obliged
from venue.trading.quotes.allocation import Allocations, bucket


def obligation(listing: Listing) -> tuple[int | None, int]:
    """The widest spread and the smallest size that count, today."""
    row, instrument = listing.security_class, listing.instrument
    if row is None:
        return instrument.max_spread, 0
    index = bucket(instrument.maturity_date, listing.day.today, listing.market.rules.maturity_buckets)
    spread = to_price(row.spreads[min(index, len(row.spreads) - 1)]) if row.spreads else None
    size = row.sizes[min(index, len(row.sizes) - 1)] if row.sizes else row.minimum_size
    return instrument.max_spread or spread, size


class Obligations:
    def __init__(self, context: VenueContext) -> None:
        self._context = context
        self.allocations = Allocations(context)
        self.waivers = context.store.table("waiver", Waiver)
        self.judges: dict[str, Callable[[Listing, Clock], Standing]] = {}  # by trading system
        self._clocks = context.store.table("obligation", Clock)
        self._watched: set[str] = set()  # clocks with a check of their lapse in the schedule
        for key, clock in list(self._clocks.rows.items()):
            if clock.symbol in context.listings.by_symbol and clock.member in context.firms.by_code:
                self._watch(key, clock)
            else:
                self._clocks.remove(key)
        context.hooks.on_phase.append(self._turn)
        context.hooks.on_listing.append(self._listing_changed)

    def start(self, day: MarketDay) -> None:
        """Starts the clocks that an open market lacks: at its open, or for what has been configured since."""
        rules = day.market.rules
        if not day.is_open or not rules.obliged_to_quote:
            return
        self.allocations.prepare(day)
        members, now = self._context.firms.members_of(day.market), self._context.clock.now
        for listing in self._context.listings.in_market(day.market.name):
            for member in members:
                key = f"{listing.symbol} {member.code}"
                if key not in self._clocks.rows and not listing.obstacle and self._is_obliged(listing, member):
                    spread, size = obligation(listing)
                    clock = Clock(listing.symbol, member.code, now, spread, size, Standing.ABSENT, now, lapsed_at=now)
                    self._clocks.put(key, clock)
                    self.update(listing, member.code)
                    self._watch(key, clock)

    def update(self, listing: Listing, member: str) -> None:
        """After anything that may have changed what a member shows."""
        key = f"{listing.symbol} {member}"
        clock = self._clocks.rows.get(key)
        if clock is None:
            return
        standing = Standing.EXCUSED if listing.halt_reason else self.judges[listing.market.rules.system](listing, clock)
        if standing is Standing.ABSENT and listing.market.name in self._context.firms.by_code[member].suspended:
            standing = Standing.EXCUSED
        if standing is clock.standing:
            return
        now, counts = self._context.clock.now, _counts(standing)
        # MEDIP 18.4: a proposal may be suspended for the allowance. A deficient one earns nothing, however brief.
        bridged = clock.bridges and counts and now - clock.since <= _allowance(listing)
        if _counts(clock.standing) or bridged:
            clock.earned += now - clock.since
        clock.bridges = standing is Standing.ABSENT and _counts(clock.standing)
        if counts:
            clock.lapsed_at, clock.called = None, False
        elif clock.lapsed_at is None:
            clock.lapsed_at = now
        clock.standing, clock.since = standing, now
        self._clocks.put(key, clock)
        self._watch(key, clock)

    def compliance(self, market: str = "", member: str = "", symbol: str = "") -> list[Compliance]:
        """As of now. `met` says whether the day's obligation has been met so far."""
        clocks = [clock for clock in self._clocks.rows.values() if member in ("", clock.member)]
        rows = [self._compliance(clock) for clock in clocks if symbol in ("", clock.symbol)]
        return [row for row in rows if market in ("", row.market)]

    def waive(self, command: WaiveObligations) -> None:
        waiver, context = command.waiver, self._context
        market = context.markets.get(waiver.market).market
        if waiver.member:
            context.firms.member(waiver.member, market)
        if waiver.symbol and context.listings.get(waiver.symbol).market is not market:
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"{waiver.symbol} is not listed in {market.name}")
        key, text = f"{market.name} {waiver.member} {waiver.symbol}", f"are waived until {waiver.last_day}"
        self.waivers.put(key, waiver)
        if waiver.last_day < context.markets.get(market.name).today:
            self.waivers.remove(key)
            text = "apply again"
        text = f"Quoting obligations in {waiver.symbol or market.name} {text}."
        if waiver.member:
            context.output.tell(waiver.member, f"{market.name}: waiver", text)
        else:
            context.output.announce(market, f"{market.name}: waiver", text)

    def waiver(self, listing: Listing, member: str) -> str:
        """Why a member is excused today, if it is."""
        market, today, firm = listing.market, listing.day.today, self._context.firms.by_code[member]
        for who, what in ((member, listing.symbol), (member, ""), ("", listing.symbol), ("", "")):
            granted = self.waivers.rows.get(f"{market.name} {who} {what}")
            if granted is not None and today <= granted.last_day:
                return granted.reason or "waived by supervision"
        if market.rules.holiday_waiver and today in national_holidays(firm.participant.country):
            return f"a national holiday in {firm.participant.country}"
        return "suspended from the market" if firm.status_in(market) is None else ""

    def _is_obliged(self, listing: Listing, member: Firm) -> bool:
        rules, instrument, today = listing.market.rules, listing.instrument, listing.day.today
        if member.status_in(listing.market) not in rules.obliged_to_quote or today == instrument.trading_from:
            return False  # MEDIP, Annex B: a new issue is quoted from the day after its pricing
        weeks = timedelta(weeks=rules.lead_manager_weeks)
        if member.code == instrument.lead_manager and today < (instrument.issue_date or date.min) + weeks:
            return True
        obliged = listing.security_class.obliged if listing.security_class else Obliged.NEVER
        if obliged is Obliged.WHEN_ALLOCATED:
            return self.allocations.binds(listing, member.code)
        return obliged is Obliged.ALWAYS

    def _compliance(self, clock: Clock) -> Compliance:
        listing = self._context.listings.by_symbol[clock.symbol]
        hours, now = listing.market.rules.quoting_hours, self._context.clock.now
        earned = clock.earned + (now - clock.since if _counts(clock.standing) else 0)
        required = max(listing.day.closes_at, now) - clock.started
        required = required if hours is None else min(required, int(hours * HOUR))
        waiver = self.waiver(listing, clock.member)
        status = self._context.firms.by_code[clock.member].status_in(listing.market)
        if not waiver and status not in listing.market.rules.obliged_to_quote:
            waiver = "no longer obliged to quote"
        met = bool(waiver) or (not clock.lapses if hours is None else earned >= required)
        terms = clock.standing, clock.spread, clock.size, earned // SECOND, required // SECOND, clock.lapses
        return Compliance(listing.market.name, clock.symbol, clock.member, *terms, waiver, met)

    def _watch(self, key: str, clock: Clock) -> None:
        if clock.lapsed_at is not None and not clock.called and key not in self._watched:
            self._watched.add(key)
            due = clock.lapsed_at + _allowance(self._context.listings.by_symbol[clock.symbol]) + 1
            self._context.schedule.at(due, partial(self._check_lapse, key))

    def _check_lapse(self, key: str) -> None:
        """AIAF 37.2: the broker calls for a quote when five minutes have passed without one."""
        self._watched.discard(key)
        clock = self._clocks.rows.get(key)
        if clock is None or clock.lapsed_at is None:
            return
        listing = self._context.listings.by_symbol[clock.symbol]
        if self._context.clock.now - clock.lapsed_at <= _allowance(listing):
            self._watch(key, clock)
            return
        clock.lapses, clock.called = clock.lapses + 1, True
        self._clocks.put(key, clock)
        if not self._compliance(clock).met:
            text = f"You have had no quote that meets your obligation for {_allowance(listing) // SECOND} seconds."
            self._context.output.tell(clock.member, f"Please quote {clock.symbol}", text)

    def _turn(self, day: MarketDay, before: Phase) -> None:
        if day.is_open:
            self.start(day)
            return
        for row in self.compliance(day.market.name):
            self._context.output.note(COMPLIANCE, row)
            self._clocks.remove(f"{row.symbol} {row.member}")
            if not row.met:
                text = f"{row.symbol}: quoted {row.earned_seconds} s of {row.required_seconds}, {row.lapses} lapses"
                record_breach(self._context, day.market, row.member, Breach.QUOTING, text, row.symbol)

    def _listing_changed(self, listing: Listing) -> None:
        for firm in self._context.firms.by_code if listing.market.rules.obliged_to_quote else ():
            self.update(listing, firm)


def _counts(standing: Standing) -> bool:
    return standing is Standing.MET or standing is Standing.EXCUSED


def _allowance(listing: Listing) -> int:
    return listing.market.rules.quoting_allowance_seconds * SECOND
