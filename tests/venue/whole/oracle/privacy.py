"""No event, refusal or screen shows a firm what it may not know."""

import re

from tests.venue.support import BUY, MARKET, SELL, encode
from venue.common.units import PRICE_SCALE, price_text
from venue.market.depth import shown_depth
from venue.model.auction import AuctionKind
from venue.model.bilateral import Outcome, ReportNotice
from venue.model.messages import Announcement, FollowUp, Private
from venue.model.order_commands import OrderChanged
from venue.model.publication import TradePublished
from venue.model.quoting import ScreenChanged
from venue.model.rfq import News, QuotePublished, RfqNotice
from venue.model.trade import Executed, Mode, TradeCaptured
from venue.model.voice import InterestShown

BROKER, PUBLIC = "FARO", ""


class Privacy:
    def __init__(self, model):
        self.model, self.rules = model, model.rules
        self._marks = {}  # by place: a reported trade's price and quantity, which nothing else has
        self._used = set()  # the prices of spreads' legs, which may equal a mark by chance

    def check(self, changes, events):
        for old, trade in changes:
            if old is None and not trade.deal.replaces:
                self._note(trade.deal)
        for event in events:
            if not isinstance(event, FollowUp | ScreenChanged):  # one is for supervision, and the other is filtered
                self._check_event(event)

    def check_screens(self):
        for listing in self.model.context.listings.by_symbol.values():
            shown = [shown_depth(listing, side, 20) for side in (BUY, SELL)], listing.reference, listing.close
            self.check_no_secret(PUBLIC, str(shown))

    def check_no_secret(self, firm, text):
        if numbers := set(re.findall(r"\d{6,}|\d+\.\d+", text)):
            assert not numbers.intersection(self._secrets(firm)), f"{firm or 'anyone'} reads a deferred figure: {text}"

    def _note(self, deal):
        if deal.mode is Mode.BILATERAL and deal.deferral and not deal.in_yield:  # other figures look like a yield
            self._marks[deal.number] = deal.price, deal.quantity
        if deal.interposed:
            self._used.add(deal.price)
        call = self.model.trading.auctions.calls.get(deal.symbol)
        if deal.mode is Mode.BOOK and call and call.auction.kind is AuctionKind.FIXED:  # CIMD 6.2.1
            assert deal.withheld_until == call.auction.ends_at

    def _secrets(self, firm):
        """The marked prices and volumes that are still deferred, as they would be written."""
        model, now = self.model, self.model.context.clock.now
        heirs = {place: [] for place in self._marks}
        for number, place in model.places.items():
            heirs.get(place, []).append(model.trades[number])
        for place, (price, quantity) in self._marks.items():
            deferral = heirs[place][-1].deal.deferral
            if deferral and not any(firm in each.firms() for each in heirs[place]):
                if now < deferral.price_due and price not in self._used:
                    yield from (str(price), price_text(price))
                if now < deferral.volume_due and quantity > 10 * PRICE_SCALE:  # or it may be a yield
                    yield str(quantity)

    def _check_event(self, event):
        firm, text = reader_and_text(event)
        is_aggregate = isinstance(event, Announcement) and "the week of" in event.headline  # CIMD 5.5
        if not is_aggregate and not isinstance(event, ReportNotice):
            self.check_no_secret(firm, text)
        self._check_names(event, firm, text)
        if firm in self.model.day.state.suspended:
            assert not invites_business(event)
        if (
            isinstance(event, Announcement)
            and event.headline.startswith("Auction")
            and self.rules.data_for_members_only
        ):
            status = self.model.context.directory.participants[firm].markets[MARKET]
            assert status in self.rules.may_enter_orders and firm not in self.model.day.state.suspended
        if isinstance(event, TradePublished):
            self._check_print(event.print)
        if isinstance(event, QuotePublished) and event.rivals:
            self._check_quote(event)

    def _check_names(self, event, firm, text):
        """Each id that a firm makes up starts with its name in small letters. A broker knows its own business."""
        if firm == BROKER and BROKER in text:
            return
        for other in self.model.context.firms.by_code.keys() - {firm, BROKER}:
            assert f"{other.lower()}-" not in text, f"{firm} reads an id of {other}: {text}"
            assert f'"{other}"' not in text or self._may_name(event), f"{firm} reads the name of {other}: {text}"

    def _may_name(self, event):
        if isinstance(event, RfqNotice):
            is_referral = event.request_id.startswith("H")
            return not is_referral or self.rules.names_counterparties
        if isinstance(event, ReportNotice) and not event.terms.amends:
            return True
        if isinstance(event, ReportNotice):
            deal = self.model.trades[event.terms.amends].deal
        elif isinstance(event, TradeCaptured | Executed):
            deal = event.trade.deal
        else:
            deal = event.deal if isinstance(event, OrderChanged) else None
        if deal is None or deal.interposed:
            return False
        return deal.mode in (Mode.RFQ, Mode.BILATERAL) or self.rules.names_counterparties

    def _check_print(self, printed):
        deal, now = self.model.trades[printed.number].deal, self.model.context.clock.now
        assert now >= deal.withheld_until and (printed.price is None) == bool(deal.buy_back)
        if deal.deferral:
            assert now >= deal.deferral.price_due and (printed.quantity is None) == (now < deal.deferral.volume_due)

    def _check_quote(self, event):
        """It is of a request that asks for no deferral, and that request's destinations do not get it."""
        requests = (each for each in self.model.trading.rfq.open.by_id.values() if not each.deferred)
        terms = event.quote.symbol, event.quote.quantity, event.rivals
        assert terms in [(each.symbol, each.quantity, set(each.legs)) for each in requests]


def reader_and_text(event):
    if isinstance(event, OrderChanged):
        firm, content = event.order.entered_by, (event.order, event.deal, event.text, event.counterparty)
    elif isinstance(event, QuotePublished):
        firm, content = PUBLIC, event.quote
    else:
        firm, content = event.to.firm if isinstance(event, Private) else PUBLIC, event
    return firm, encode(content).decode()


def invites_business(event):
    if isinstance(event, RfqNotice):
        return event.news in (News.REQUESTED, News.QUOTED)
    if isinstance(event, ReportNotice):
        return event.outcome is Outcome.ALLEGED and not event.terms.amends
    return isinstance(event, InterestShown) and not event.withdrawn
