"""Everything that members, brokers, supervision and the clock can do, chosen at random and often against the rules."""

from dataclasses import replace
from datetime import time, timedelta
from decimal import Decimal

from tests.venue.support import BUY, CLIENTS, MARKET, OWN, SELL, px, trader
from venue.common.units import HOUR, MINUTE, SECOND
from venue.model import voice
from venue.model.amendment import CancelTrade, ChangeAccount, CorrectTrade
from venue.model.auction import AuctionKind, CancelAuction, OpenAuction, Spread
from venue.model.bilateral import AnswerReport, ReportTrade, Terms, WithdrawReport
from venue.model.mass_cancel import CancelOrders, MassCancel
from venue.model.order import TimeInForce
from venue.model.order_commands import NewOrder
from venue.model.quoting import NilReport, Propose, RequestClientBid
from venue.model.review import AnswerReview, EnterOpinion, RequestReview
from venue.model.rfq import Decline, Echo, Quote, RequestQuote, Respond, Withdraw, WithdrawQuotes
from venue.model.special_terms import SpecialTerms
from venue.model.trade import BuyBack, Mode, TradeType
from venue.reference.participant import Capacity, SelfTrade, Status
from venue.reference.rulebook import System
from venue.supervision import instruments as supervision
from venue.supervision import market_control as control

M = 1_000_000
MEMBERS = ("ALBA", "BRIO", "CIMA", "DUNA")
SYMBOLS = ("BOND", "BOND", "LIQUID", "LIQUID", "BILL", "NEW")
DESK = voice.Broker("desk", "at the client's wish")
ACTIONS = {}


def action(weight, applies=lambda rules: True):
    """One that a market lacks is still tried now and then, and must be refused."""

    def register(act):
        ACTIONS[act] = lambda rules: weight if applies(rules) else weight / 20
        return act

    return register


class Player:
    def __init__(self, bench, dice):
        self.bench, self.dice, self.pick = bench, dice, dice.choice
        self.rules = bench.market.rules
        self.marks, self.edges = set(), set()

    def play(self):
        (act,) = self.dice.choices(list(ACTIONS), [weight(self.rules) for weight in ACTIONS.values()])
        act(self)
        return act.__name__

    @property
    def trading(self):
        return self.bench.venue.trading

    @property
    def now(self):
        return self.bench.venue.context.clock.now

    def chance(self, odds):
        return self.dice.random() < odds

    def some(self, things):
        things = list(things)
        return self.pick(things) if things else None

    def day(self, *offsets):
        return self.bench.market.calendar.add(self.bench.listing().day.today, self.pick(offsets))

    def price(self, symbol):
        """Near the reference, and now and then on the edge of the band or beyond it."""
        listing = self.bench.listing(symbol)
        edges = {listing.band.minimum, listing.band.maximum} - self.marks if listing.band else ()
        if edges and self.chance(0.1):
            self.edges.add(edge := self.pick(sorted(edges)))
            return edge
        steps = self.pick((*range(-3, 4), *range(-3, 4), -45, 45, -90, 90, -110, 110))
        step = px(0.01) if listing.in_yield else px(0.1)
        return listing.reference // step * step + steps * step

    def size(self):
        return self.pick((1000, M, M, 2 * M, 4 * M, 5 * M, 10 * M, 10 * M, 12 * M, 25 * M, 30 * M))

    def marked(self, symbol):
        """A price and a quantity that nothing else has, so that a leak of either can be seen."""
        tick, price = px(self.rules.tick), self.price(symbol) // px(0.01) * px(0.01)
        while not price % px(0.01) or price in self.marks or price in self.edges:
            price += tick
        self.marks.add(price)
        return price, max(M, self.size()) + 301_000 + 2000 * len(self.marks)

    def account(self):
        return self.pick(("", "", "", OWN, CLIENTS))

    def trade(self):
        """Mostly one that can still be amended, and then often a negotiated one or one of the latest."""
        trades, today = self.bench.trades, self.bench.listing().day.today
        live = [each for each in trades if not each.cancelled and each.deal.value_date >= today]
        negotiated = [each for each in live if each.deal.mode is not Mode.BOOK]
        return self.some(self.pick((live[-3:], live[-3:], negotiated, negotiated, live, trades)))

    def open_order(self):
        orders = [
            order for listing in self.bench.venue.context.listings.by_symbol.values() for order in listing.orders()
        ]
        return self.some(order for order in orders if order.own_id == order.client_id)

    def do(self, command):
        self.bench.do(command)

    def own_id(self, session):
        return f"{session.lower()}-{self.bench.own_id()}"

    # The book

    @action(30)
    def order(self):
        firm, symbol, in_auction = self.pick(MEMBERS), self.some(self.trading.auctions.calls), self.chance(0.7)
        symbol = symbol if symbol and in_auction else self.pick(SYMBOLS)
        auction = self.trading.auctions.by_symbol.get(symbol)
        session = "FARO" if self.chance(0.1) else firm
        new = NewOrder(trader(session), self.own_id(session), symbol, self.pick((BUY, SELL)), self.size(), None)
        new.member, new.account = firm, self.account()
        new.price = None if auction and (auction.price or self.chance(0.2)) else self.price(symbol)
        if auction and auction.spread:
            new.price, new.special_terms = new.price and px(self.pick((-1, 0, 1))), SpecialTerms(spread=True)
        elif not auction and (self.rules.system is System.PROPOSALS or self.chance(0.2)):
            new.time_in_force = self.pick((TimeInForce.IMMEDIATE_OR_CANCEL,) * 3 + tuple(TimeInForce))
        if new.time_in_force is TimeInForce.GOOD_TILL_DATE:
            new.expire_date = self.day(0, 1, 5)
        if self.chance(0.1):
            specials = (
                SpecialTerms(all_or_none=True),
                SpecialTerms(value_date=self.day(0, 4)),
                SpecialTerms(expire_time=self.now + HOUR),
            )
            new.special_terms = self.pick(specials)
        if self.chance(0.1):
            new.ccv = f"{firm.lower()}-ccv"
        self.do(new)

    @action(6)
    def change_order(self):
        if order := self.open_order():
            price = Decimal(self.price(order.symbol)) / M if self.chance(0.6) else None
            if self.chance(0.2) or order.session != order.entered_by:  # the desk's orders are not replaced
                self.bench.cancel(order)
            else:
                quantity = self.pick((None, self.size(), order.filled))
                self.bench.replace(order, quantity, price, account=self.account(), special_terms=order.special_terms)

    @action(0.5)
    def cancel_many(self):
        firm = self.pick(MEMBERS)
        commands = MassCancel(CancelOrders("mass", session=firm)), supervision.CancelOnDisconnect(firm)
        self.do(self.pick((*commands, WithdrawQuotes(trader(firm)))))

    @action(20, lambda rules: rules.system is System.PROPOSALS)
    def propose(self):
        referred = [each.symbol for each in self.trading.referrals.by_id.values()]
        firm, symbol, size = self.pick(MEMBERS[:3]), self.pick(referred or SYMBOLS), self.pick((10 * M, 12 * M))
        price, step = self.price(symbol), px(-0.02) if symbol == "BILL" else px(0.2)
        self.do(Propose(trader(firm), self.own_id(firm), symbol, price, price + step, size, size, self.account()))

    @action(2, lambda rules: rules.screen_minimum)
    def general_procedure(self):
        firm, symbol = self.pick(MEMBERS), self.pick(SYMBOLS)
        entry = Propose(trader(firm), self.own_id(firm), symbol, self.price(symbol), None, M, None, indicative=True)
        self.do(self.pick((entry, RequestClientBid(firm, "a client", symbol, 1000), NilReport(trader(firm)))))

    @action(10, lambda rules: rules.system in (System.PROPOSALS, System.BLIND_BROKER))
    def answer_referral(self):
        if referral := self.some(self.trading.referrals.by_id.values()):
            firm = self.pick((*referral.asked * 5, *MEMBERS))
            echo = Echo(quantity=self.pick((None, None, M)))
            accept = Respond(trader(firm), self.own_id(firm), referral.id, account=self.account(), echo=echo)
            self.do(accept if self.chance(0.8) else Decline(trader(firm), referral.id))

    # Negotiation

    @action(4, lambda rules: rules.rfq_mic)
    def request(self):
        (firm, *others), symbol = self.dice.sample(MEMBERS, self.pick((2, 3))), self.pick(SYMBOLS)
        ask = RequestQuote(trader(firm), self.own_id(firm), symbol, self.pick((BUY, SELL)), self.size(), others)
        ask.account, ask.deferred = self.account(), self.chance(0.2)
        ask.value_date = self.day(0, 1, 9) if self.chance(0.3) else None
        if self.chance(0.3):
            ask.price, ask.firm = self.price(symbol), True
        self.do(ask)

    @action(10, lambda rules: rules.rfq_mic)
    def negotiate(self):
        if request := self.some(self.trading.rfq.open.by_id.values()):
            leg, price, initiator = self.some(request.legs.values()), self.price(request.symbol), request.initiator
            own, other = (trader(initiator.session), self.own_id(initiator.member)), trader(leg.member)
            quote = Quote(other, self.own_id(leg.member), request.id, price, price, account=self.account())
            accept = Respond(*own, leg.quote_id) if leg.quoter else Respond(other, self.own_id(leg.member), request.id)
            rare = Respond(*own, leg.quote_id, True, price), Decline(other, request.id), Withdraw(own[0], request.id)
            self.do(self.pick((quote, accept) * 5 + rare))

    @action(8, lambda rules: rules.bilateral_reports)
    def report(self):
        seller, buyer, symbol = self.pick(MEMBERS), self.pick(MEMBERS), self.pick(SYMBOLS)
        price, quantity = self.marked(symbol)
        terms = Terms(
            symbol, quantity, price, seller, buyer, self.day(0, 1, 9) if self.chance(0.3) else None,
            BuyBack(quantity * 100, self.day(20), quantity * 101) if self.chance(0.1) else None,
            large_in_scale=self.chance(0.5), deferred=self.rules.deferral_on_request and self.chance(0.4),
            trade_date=self.day(-1, -2) if self.chance(0.2) else None,
        )  # fmt: skip
        session = "FARO" if self.chance(0.3) else seller
        self.do(ReportTrade(trader(session), self.own_id(session), terms, self.account(), self.account()))

    @action(8, lambda rules: rules.bilateral_reports)
    def answer_report(self):
        if report := self.some(self.trading.bilateral.pending()):
            firm, terms = report.counterparty, report.terms if self.chance(0.9) else None
            answer = AnswerReport(trader(firm), self.own_id(firm), report.id, terms, self.account())
            withdrawal = WithdrawReport(trader(report.reporter.session), report.reporter.client_id)
            self.do(answer if self.chance(0.9) else withdrawal)

    @action(8, lambda rules: rules.system is System.VOICE)
    def use_the_desk(self):
        (firm, other), symbol, side = self.dice.sample(MEMBERS, 2), self.pick(SYMBOLS), self.pick((BUY, SELL))
        price, quantity = self.marked(symbol)
        commands = [
            voice.RegisterVoiceTrade(DESK, symbol, quantity, price, firm, other),
            voice.EnterForClient(DESK, firm, symbol, side, self.size(), self.price(symbol), held=self.chance(0.5)),
            voice.Indicate(DESK, symbol, side, client=firm),
        ]
        if order := self.open_order():
            opposite = [each.number for each in self.bench.listing(order.symbol).orders() if each.side != order.side]
            commands += [
                voice.Hold(DESK, order.number, not order.held),
                voice.Match(DESK, (order.number, *opposite[:1])),
                voice.Show(DESK, (order.number,), to=(firm,)),
                voice.Remove(DESK, order.number),
            ]
        self.do(self.pick(commands))

    # Amendments

    def _new_terms(self, deal):
        price = self.pick((None, self.price(deal.symbol), self.marked(deal.symbol)[0]))
        quantity = self.pick((None, None, M, self.size(), deal.quantity // (2 * M) * M))
        return price, quantity, self.day(0, 3) if self.chance(0.2) else None

    @action(10)
    def amend(self):
        if trade := self.trade():
            number, side = trade.deal.number, self.pick((BUY, SELL))
            correct = CorrectTrade(number, "in error", *self._new_terms(trade.deal))
            move = ChangeAccount(number, side, self.pick((OWN, CLIENTS)))
            self.do(self.pick((correct, correct, CancelTrade(number, "in error"), move)))

    @action(5, lambda rules: rules.parties_may_amend and rules.bilateral_reports)
    def propose_amendment(self):
        if trade := self.trade():
            deal, firm = trade.deal, self.pick(trade.firms())
            kind = TradeType.CORRECTION if self.chance(0.7) else TradeType.REVERSAL
            price, quantity, value_date = self._new_terms(deal) if kind is TradeType.CORRECTION else (None,) * 3
            amounts, parties = (
                (quantity or deal.quantity, price or deal.price),
                (trade.seller.member, trade.buyer.member),
            )
            terms = Terms(deal.symbol, *amounts, *parties, value_date, type=kind, amends=deal.number)
            self.do(ReportTrade(trader(firm), self.own_id(firm), terms))

    @action(5, lambda rules: rules.reassignment_minutes)
    def reassign(self):
        if trade := self.trade():
            number, side = trade.deal.number, self.pick((BUY, SELL))
            commands = [voice.Reassign(number, side, self.pick(MEMBERS), "the wrong client", self.account())] * 2
            commands.append(voice.AskNewInstructions(number, side, self.pick((OWN, CLIENTS))))
            commands += [
                voice.AnswerNewInstructions(each, self.chance(0.8)) for each in self.trading.instructions.by_id
            ]
            self.do(self.pick(commands))

    @action(5, lambda rules: rules.review_panel)
    def review(self):
        if (review := self.some(self.trading.reviews.by_id.values())) and self.chance(0.5):
            price = self.price(review.symbol)
            opinion = EnterOpinion(review.id, price, price + (px(-0.02) if review.symbol == "BILL" else px(0.2)))
            self.do(self.pick((AnswerReview(review.id, self.chance(0.5)), opinion)))
        elif trade := self.trade():
            self.do(RequestReview(trade.deal.number, trader(self.pick(trade.firms()))))

    # Supervision

    @action(3)
    def halt_or_resume(self):
        halted = [symbol for symbol in set(SYMBOLS) if self.bench.listing(symbol).state.halted]
        state = self.bench.listing().day.state
        if state.failure_since is not None:
            self.do(control.EndFailure(MARKET))
        elif state.halt_reason:
            self.do(control.HaltMarket(MARKET, ""))
        elif halted:
            reopening = OpenAuction(min(halted), AuctionKind.VARIABLE, self.now + 10 * MINUTE, reopening=True)
            self.do(self.pick((reopening, supervision.Resume(min(halted)))))
        else:
            whole = control.HaltMarket(MARKET, "news"), control.DeclareFailure(MARKET, self.now - MINUTE)
            self.do(self.pick((*[supervision.Halt(self.pick(SYMBOLS), "news")] * 8, *whole)))

    @action(2)
    def auction(self):
        symbol, ends = self.pick(SYMBOLS), min(self.now + 10 * MINUTE, self.bench.listing().day.closes_at)
        commands = [OpenAuction(symbol, AuctionKind.FIXED, ends, self.price(symbol)), CancelAuction(symbol)]
        commands += [OpenAuction(symbol, AuctionKind.VARIABLE, ends)] * 2
        commands += [OpenAuction("BOND", AuctionKind.VARIABLE, ends, spread=Spread("NEW", px(100)))]
        self.do(self.pick(commands))

    @action(1)
    def move_the_band(self):
        symbol = self.pick(SYMBOLS)
        self.do(supervision.SetBand(symbol, self.price(symbol), self.pick((None, Decimal(5), Decimal(40)))))

    @action(2)
    def sanction(self):
        context, firm = self.bench.venue.context, self.pick((*MEMBERS, "FARO"))
        if barred := sorted(code for code, each in context.firms.by_code.items() if each.blocked):
            self.do(supervision.KillSwitch(barred[0], False))
        elif suspended := sorted(context.markets.by_name[MARKET].state.suspended):
            self.do(control.Suspend(MARKET, suspended[0], self.day(-1)))
        else:
            self.do(self.pick((supervision.KillSwitch(firm), control.Suspend(MARKET, firm, self.day(0, 1)))))

    @action(0.7)
    def change_hours(self):
        closes = self.pick((time(13, 0), time(16, 10), time(19, 0), time(23, 30)))
        self.do(control.SetHours(MARKET, self.day(0, 0, 1), self.pick((self.rules.opens, time(8, 45))), closes))

    @action(0.15)
    def refuse_admission(self):
        self.do(supervision.RefuseAdmission("NEW"))

    @action(2)
    def reload(self):
        directory = self.bench.directory
        firm, new = directory.participants[self.pick(MEMBERS)], directory.instruments["NEW"]
        other = replace(firm.accounts[CLIENTS], capacity=self.pick((Capacity.CLIENTS, Capacity.OWN)))
        changes = (
            replace(firm, max_order_quantity=self.pick((None, None, 11 * M))),
            replace(firm, self_trade=self.pick(tuple(SelfTrade))),
            replace(firm, markets={MARKET: self.pick((Status.MAKER, Status.MAKER, Status.MEMBER, Status.DEALER))}),
            replace(firm, accounts=firm.accounts | {CLIENTS: other}),
            replace(directory.participants["FARO"], acts_for=frozenset(self.dice.sample(MEMBERS, 3))),
            replace(new, admission_date=new.admission_date + timedelta(days=self.pick((1, 3)))),
        )
        self.bench.reconfigure(self.pick(changes))

    # Time

    @action(10)
    def wait(self):
        day = self.bench.listing().day
        if not day.is_open:
            self.bench.pass_time(day.next_turn(self.now) if self.chance(0.7) else self.now + HOUR)
        elif self.chance(0.06):
            self.bench.pass_time(day.closes_at - self.pick((0, 5 * MINUTE)))
        else:
            self.bench.pass_time(self.now + self.pick((SECOND, 10 * SECOND, MINUTE, 5 * MINUTE, 11 * MINUTE, HOUR)))

    @action(1.5)
    def restart(self):
        before = self.bench.state()
        self.bench.restart()
        assert self.bench.state().decode().split(",") == before.decode().split(",")
