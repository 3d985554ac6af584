"""The pure bench under the quote-driven rulebooks. ALBA and BRIO are makers, and CIMA and DUNA are not."""

from dataclasses import replace

from tests.venue.support import MARKET, MONDAY, Bench, bill, bond, member, px, trader
from venue.model.messages import Announcement
from venue.model.order import TimeInForce
from venue.model.quoting import Propose
from venue.model.rfq import Decline, News, RfqNotice, WithdrawQuotes
from venue.reference.participant import Status
from venue.rulebooks.aiaf import AIAF_BLIND, AIAF_MATADOR
from venue.rulebooks.medip import MEDIP

M = 1_000_000
TEN = 10 * M


def admitted(code, status, **terms):
    return member(code, markets={MARKET: status}, **terms)


def maker(code, **terms):
    return admitted(code, Status.MAKER, **terms)


def dealer(code, **terms):
    return admitted(code, Status.DEALER, **terms)


class QuoteBench(Bench):
    def __init__(self, *extra, rules, clock=MONDAY, **limits):
        super().__init__(*extra, rules=rules, clock=clock, **limits)
        self.restart()  # as a server does: the configuration follows the journal, and starts the clocks

    def propose(self, session, bid=99.9, offer=100.1, size=TEN, symbol="BOND", quote_id="", **more):
        sizes = size if isinstance(size, tuple) else (size, size)
        return self.do(Propose(trader(session), quote_id or self.own_id(), symbol, px(bid), px(offer), *sizes, **more))

    def withdraw(self, session):
        return self.do(WithdrawQuotes(trader(session)))

    def take(self, session, side, quantity=TEN, price=100.1, symbol="BOND", **more):
        return self.order(session, side, quantity, price, symbol, time_in_force=TimeInForce.IMMEDIATE_OR_CANCEL, **more)

    def decline(self, session, request_id):
        return self.do(Decline(trader(session), request_id))

    def asked(self):
        """The requests that the last step sent, by firm."""
        return {notice.to.firm: notice for notice in self.told(RfqNotice, news=News.REQUESTED)}

    def news(self, firm):
        return "\n".join(f"{each.headline}\n{each.text}" for each in self.told(Announcement) if each.to.firm == firm)

    def deals(self):
        """Seller, buyer, quantity and price of each trade that stands."""
        standing = (trade for trade in self.trades if not trade.cancelled)
        return [(each.seller.member, each.buyer.member, each.deal.quantity, each.deal.price) for each in standing]

    def compliance(self, firm="ALBA", symbol="BOND"):
        return next(iter(self.venue.trading.obligations.compliance(member=firm, symbol=symbol)), None)

    def breaches(self, kind):
        return sorted((note["member"], note["symbol"]) for note in self.notes("breach") if note["breach"] == kind)


def medip(*extra, clock=MONDAY, **overrides):
    """BOND is a benchmark in bucket C: 30 ticks and 10 million. BILL and LIQUID oblige nobody."""
    firms = maker("ALBA"), maker("BRIO"), dealer("CIMA"), admitted("DUNA", Status.ADHERENT)
    rules = replace(MEDIP, **overrides)
    return QuoteBench(bond("BOND", category="benchmark"), bill("BILL"), *firms, *extra, rules=rules, clock=clock)


def blind(*extra, clock=MONDAY, **limits):
    return QuoteBench(*extra, rules=AIAF_BLIND, clock=clock, **limits)


def matador(*extra, clock=MONDAY):
    return QuoteBench(maker("ALBA"), maker("BRIO"), *extra, rules=AIAF_MATADOR, clock=clock)
