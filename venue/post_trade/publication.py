"""Post-trade transparency: what the public learns of a trade, and when (SEND Smart 4.1 and 4.4)."""

from datetime import date, timedelta
from enum import StrEnum
from functools import partial

from msgspec import Struct

from venue.events import Public
from venue.floor import Floor
from venue.listing import Listing
from venue.post_trade.trade import Deal, Deferral, DeferralFlag, Trade, TradeType
from venue.reference.market import Market
from venue.refusal import Reason, Refusal
from venue.units import MINUTE, NEVER


class Print(Struct, frozen=True, gc=False):
    """All that is ever public about a trade."""

    number: int
    symbol: str
    time: int
    price: int
    quantity: int | None  # None while the volume is deferred
    mic: str
    type: TradeType
    deferral: DeferralFlag | None = None
    conditional: bool = False


class Release(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    CANCELLED = "cancelled"


_NEW = Release.NEW  # named once, because each trade needs it


class TradePublished(Public):
    release: Release
    print: Print


class Deferred(Struct, array_like=True, frozen=True):
    number: int
    symbol: str
    deferral: Deferral


def public_print(deal: Deal, as_of: int) -> Print | None:
    deferral = deal.deferral
    if as_of < (deferral.price_due if deferral else deal.time):
        return None
    quantity = None if deferral and as_of < deferral.volume_due else deal.quantity
    flag = deferral.flag if deferral else None
    return Print(deal.number, deal.symbol, deal.time, deal.price, quantity, deal.mic, deal.type, flag, deal.conditional)


def free_print(deal: Deal, market: Market, now: int) -> Print | None:
    """What anyone may read free of charge."""
    as_of = now - market.rules.public_delay_minutes * MINUTE
    return public_print(deal, as_of) if as_of >= deal.embargo else None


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
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self.deferred = floor.store.table("deferred", Deferred)
        for waiting in sorted(self.deferred.rows.values(), key=lambda waiting: waiting.number):
            self._book(waiting)

    def publish(self, deal: Deal) -> None:
        if deal.deferral:
            waiting = Deferred(deal.number, deal.symbol, deal.deferral)
            self.deferred.put(str(deal.number), waiting)
            self._book(waiting)
        else:
            self._tell(_NEW, deal)

    def amend(self, trade: Trade) -> None:
        key = str(trade.deal.number)
        if trade.cancelled and key in self.deferred.rows:
            self.deferred.remove(key)
        self._tell(Release.CANCELLED if trade.cancelled else Release.CHANGED, trade.deal)

    def fix_close(self, listing: Listing) -> None:
        """Where no trade is live (AIAF 47.3), the latest outright one that has been published makes the close."""
        floor, state, today = self._floor, listing.state, listing.day.today
        if state.published_from is None:
            return
        days = (today - timedelta(days=back) for back in range((today - state.published_from).days + 1))
        for trade in (trade for day in days for trade in floor.history.latest_trades(day, listing.symbol)):
            if not trade.cancelled and trade.deal.buy_back is None and trade.deal.embargo <= floor.now:
                state.reference = trade.deal.price
                break
        state.published_from = None
        listing.refresh(listing.instrument)
        floor.save(listing)

    def _book(self, waiting: Deferred) -> None:
        for due in sorted({waiting.deferral.price_due, waiting.deferral.volume_due} - {NEVER}):
            if due > self._floor.now:
                self._floor.schedule.at(due, partial(self._release, waiting, due))

    def _release(self, waiting: Deferred, due: int) -> None:
        key = str(waiting.number)
        trade = self._floor.history.trade(waiting.number)
        if trade is None or key not in self.deferred.rows:
            return
        self._tell(Release.NEW if due == waiting.deferral.price_due else Release.CHANGED, trade.deal)
        if waiting.deferral.volume_due in (due, NEVER):
            self.deferred.remove(key)
        listing = self._floor.listings.get(waiting.symbol)
        makes_close = (
            listing and waiting.deferral.flag is DeferralFlag.DAILY and not listing.market.rules.live_book_trades
        )
        if listing and makes_close and trade.deal.trade_date < (listing.state.published_from or date.max):
            listing.state.published_from = trade.deal.trade_date
            self._floor.save(listing)

    def _tell(self, release: Release, deal: Deal) -> None:
        public = public_print(deal, self._floor.now)
        if public is not None:
            self._floor.events.append(TradePublished(release, public))
