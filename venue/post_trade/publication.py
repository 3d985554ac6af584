"""Post-trade transparency: what the public learns of a trade, and when (SEND Smart 4.1 and 4.4)."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial

from venue.common.refusal import Reason, Refusal
from venue.common.units import NEVER
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.model.publication import (
    Deferred,
    Release,
    TradePublished,
    public_print,
)
from venue.model.trade import Deal, Deferral, DeferralFlag, Party, Trade
from venue.reference.market import Market

_NEW = Release.NEW  # named once, because each trade needs it


def report_deadline(market: Market, agreed_at: int) -> int:
    """AIAF 43: trades made from one noon to the next are due half an hour later. 0 where there is no such rule."""
    cut_off, published = market.rules.daily_cut_off, market.rules.daily_publication
    if cut_off is None or published is None:
        return 0
    return market.next_at(published, market.next_at(cut_off, max(agreed_at, 1) - 1) - 1)


def daily_publication(market: Market, agreed_at: int | None, now: int) -> int:
    """AIAF 47. A trade that is reported late goes out with the next publication."""
    due, published = report_deadline(market, min(agreed_at or now, now)), market.rules.daily_publication
    return market.next_at(published, now) if published and due <= now else due


def deferral_flag(listing: Listing, quantity: int, both_on_own_account: bool) -> DeferralFlag:
    """The ground on which a trade may be deferred. Without one it is refused, and never published against the wish."""
    instrument, last_day = listing.instrument, _volume_day(listing)
    if not listing.market.rules.deferral_on_request:
        raise Refusal(Reason.UNSUPPORTED, f"in {listing.market.name} the rules alone decide when a trade is published")
    if instrument.maturity_date and instrument.maturity_date <= last_day:
        raise Refusal(Reason.OTHER, f"publication can be deferred only in issues that mature after {last_day}")
    if not instrument.liquid:
        return DeferralFlag.ILLIQUID
    if instrument.lis_post is not None and quantity >= instrument.lis_post:
        return DeferralFlag.LARGE
    if instrument.ssti_post is not None and quantity >= instrument.ssti_post and both_on_own_account:
        return DeferralFlag.SIZE
    grounds = [f"from {instrument.lis_post}"] if instrument.lis_post is not None else []
    if instrument.ssti_post is not None:
        grounds.append(f"from {instrument.ssti_post} between own accounts")
    when = f"only {', or '.join(grounds)}" if grounds else "at no size"
    raise Refusal(Reason.OTHER, f"{listing.symbol} is liquid: publication can be deferred {when}")


def check_still_deferred(listing: Listing, flag: DeferralFlag, quantity: int) -> None:
    """For a correction, which may not take a trade below the size that its deferral rests on."""
    instrument = listing.instrument
    least = {DeferralFlag.LARGE: instrument.lis_post, DeferralFlag.SIZE: instrument.ssti_post}.get(flag)
    if least is not None and quantity < least:
        text = f"a trade deferred as {flag} is for {least} or more: reverse it, and report it again"
        raise Refusal(Reason.QUANTITY, text)


def has_own_account_ground(context: VenueContext, listing: Listing, buyer: Party, seller: Party) -> bool:
    """For SIZE: both sides where a deferral is asked for (SEND Smart 4.4), and either where it is not (CIMD 5.5)."""
    if listing.market.rules.defers_automatically:
        return context.firms.on_own_account(buyer) or context.firms.on_own_account(seller)
    return context.firms.on_own_account(buyer, seller)


def loses_deferral(context: VenueContext, listing: Listing, trade: Trade) -> bool:
    """Whether a trade whose parties or accounts have changed is left without the ground for its deferral."""
    is_for_size = trade.deal.deferral is not None and trade.deal.deferral.flag is DeferralFlag.SIZE
    return is_for_size and not has_own_account_ground(context, listing, trade.buyer, trade.seller)


def defer(listing: Listing, flag: DeferralFlag) -> Deferral:
    """The rulebook gives the days. We release at the hour of the close."""
    market = listing.market
    price_day = market.calendar.add(listing.day.today, market.rules.deferred_price_business_days)
    closes = market.rules.closes
    return Deferral(flag, market.at(price_day, closes), market.at(max(price_day, _volume_day(listing)), closes))


def automatic_deferral(listing: Listing, quantity: int, own_account: bool) -> Deferral | None:
    """CIMD 5.5. The volume follows at the next open after its days, and in sovereign debt only within an aggregate."""
    instrument, market = listing.instrument, listing.market
    if not instrument.liquid:
        flag = DeferralFlag.ILLIQUID
    elif instrument.lis_post is not None and quantity >= instrument.lis_post:
        flag = DeferralFlag.LARGE
    elif instrument.ssti_post is not None and quantity > instrument.ssti_post and own_account:
        flag = DeferralFlag.SIZE
    else:
        return None
    price_due = defer(listing, flag).price_due
    volume_due = max(price_due, market.at(market.calendar.add(_volume_day(listing), 1), market.rules.opens))
    return Deferral(flag, price_due, NEVER if instrument.sovereign else volume_due)


def _volume_day(listing: Listing) -> date:
    return listing.day.today + timedelta(days=listing.market.rules.deferred_volume_days)


class Publication:
    def __init__(self, context: VenueContext, published: Callable[[Deal, Listing], None]) -> None:
        """`published` is told of each price that has had to wait."""
        self._context = context
        self._published = published
        self.deferred = context.store.table("deferred", Deferred)
        self._withheld = context.store.table("withheld", int)  # by trade number, until when
        for waiting in sorted(self.deferred.rows.values(), key=lambda waiting: waiting.number):
            self._book(waiting)
        for number in sorted(map(int, self._withheld.rows)):
            context.schedule.at(self._withheld.rows[str(number)], partial(self._release_withheld, number))

    def publish(self, deal: Deal) -> bool:
        """False if it has to wait."""
        if deal.deferral:
            waiting = Deferred(deal.number, deal.symbol, deal.deferral)
            self.deferred.put(str(deal.number), waiting)
            self._book(waiting)
            if deal.deferral.price_due <= self._context.clock.now:  # it was reassigned after its publication
                self._release(waiting, deal.deferral.price_due)
        elif deal.withheld_until > self._context.clock.now:
            self._withheld.put(str(deal.number), deal.withheld_until)
            self._context.schedule.at(deal.withheld_until, partial(self._release_withheld, deal.number))
        else:
            self._tell(_NEW, deal)
            return True
        return False

    def is_withheld(self, deal: Deal) -> bool:
        return str(deal.number) in self._withheld.rows

    def amend(self, before: Deal, trade: Trade) -> None:
        """The public hears only of what changes a print that it has had."""
        key, now = str(before.number), self._context.clock.now
        if trade.cancelled and key in self.deferred.rows:
            self.deferred.remove(key)
        if not self.is_withheld(before) and (
            trade.cancelled or public_print(before, now) != public_print(trade.deal, now)
        ):
            self._tell(Release.CANCELLED if trade.cancelled else Release.CHANGED, trade.deal)

    def _book(self, waiting: Deferred) -> None:
        for due in sorted({waiting.deferral.price_due, waiting.deferral.volume_due} - {NEVER}):
            if due > self._context.clock.now:
                self._context.schedule.at(due, partial(self._release, waiting, due))

    def _release(self, waiting: Deferred, due: int) -> None:
        key = str(waiting.number)
        trade = self._context.history.trade(waiting.number)
        if trade is None or key not in self.deferred.rows:
            return
        self._tell(Release.NEW if due == waiting.deferral.price_due else Release.CHANGED, trade.deal)
        if waiting.deferral.volume_due in (due, NEVER):
            self.deferred.remove(key)
        if due == waiting.deferral.price_due and (listing := self._context.listings.by_symbol.get(waiting.symbol)):
            self._published(trade.deal, listing)

    def _release_withheld(self, number: int) -> None:
        self._withheld.remove(str(number))
        trade = self._context.history.trade(number)
        if trade is not None and not trade.cancelled:
            self._tell(_NEW, trade.deal)
            if listing := self._context.listings.by_symbol.get(trade.deal.symbol):
                self._published(trade.deal, listing)

    def _tell(self, release: Release, deal: Deal) -> None:
        public = public_print(deal, self._context.clock.now)
        if public is not None:
            self._context.output.events.append(TradePublished(release, public))
