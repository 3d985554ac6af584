"""Cancelling an erroneous trade: by agreement, or else by a poll of other members (MEDIP, Annex O)."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import MINUTE, to_datetime
from venue.market.checks import check_price
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.model.amendment import CancelTrade
from venue.model.bilateral import Outcome, amendment_notice
from venue.model.messages import Audience
from venue.model.notes import REVIEW
from venue.model.review import (
    AnswerReview,
    EnterOpinion,
    ExtendReview,
    RequestReview,
    Review,
    SetPanel,
    Stage,
)
from venue.model.rfq import Decline, News, Quote, RfqNotice
from venue.model.trade import Trade, TradeType
from venue.post_trade.amendment import Amendments
from venue.pricing.fair_value import is_off_market
from venue.reference.participant import Status
from venue.trading.quotes.screens import check_not_crossed


class Reviews:
    def __init__(self, context: VenueContext, amendments: Amendments) -> None:
        self._context = context
        self._amendments = amendments
        self._table = context.store.table("review", Review)
        self.by_id = self._table.rows
        for review in [review for review in self.by_id.values() if review.symbol not in context.listings.by_symbol]:
            self._table.remove(review.id)
        self._by_number = {review.number: review for review in self.by_id.values()}
        self.by_poll_id = {review.poll_id: review for review in self.by_id.values() if review.poll_id}
        self._decided = context.store.table("reviewed", int)  # polled trades, until another request would be too late
        for review in sorted(self.by_id.values(), key=lambda review: review.number):
            self._book_deadline(review)
        context.hooks.on_amendment.append(self._amended)

    def of_trade(self, number: int) -> Review | None:
        return self._by_number.get(number)

    def covers(self, symbol: str) -> bool:
        return self._context.listings.get(symbol).market.rules.review_panel > 0

    def request(self, command: RequestReview) -> None:
        context, trader = self._context, command.trader
        known = context.history.trade(command.number)
        own = (
            [side for side, party in known.sides() if trader and trader.firm in (party.member, party.entered_by)]
            if known
            else []
        )
        side = own[0] if own else None if trader else command.side
        if side is None:
            raise Refusal(
                Reason.NOT_FOUND, f"you have no trade {command.number}" if trader else "name the side that asks"
            )
        trade = self._amendments.standing(command.number)
        listing, now = context.listings.get(trade.deal.symbol), context.clock.now
        rules = listing.market.rules
        if not rules.review_panel:
            raise Refusal(Reason.UNSUPPORTED, f"{listing.market.name} has no review of erroneous trades")
        if command.symbol not in ("", listing.symbol):
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"trade {command.number} is in {listing.symbol}")
        if earlier := self._by_number.get(command.number):
            if earlier.claimant is side:
                raise Refusal(Reason.DUPLICATE, f"trade {command.number} is under review already")
            self._decide(earlier, True, "both parties ask")  # the annex's bilateral request
            return
        agree_by = listing.day.closes_at + rules.review_agreement_minutes * MINUTE
        in_time = now <= trade.deal.time + rules.review_request_minutes * MINUTE
        if not in_time and (
            trade.deal.trade_date != listing.day.today or now > agree_by or not rules.review_agreement_minutes
        ):
            raise Refusal(Reason.TOO_LATE, f"it is too late to ask for trade {command.number} to be cancelled")
        claimant, other = (trade.buyer, trade.seller) if side is Side.BUY else (trade.seller, trade.buyer)
        contestable = in_time and str(trade.deal.place) not in self._decided.rows
        deadline = now + rules.review_answer_minutes * MINUTE if contestable else max(now, agree_by)
        due = (trade.deal.time if rules.review_decision_from_trade else now) + rules.review_decision_minutes * MINUTE
        firms = trader.firm if trader else claimant.member, other.member
        review = Review(
            id=context.numbering.next_reference("V"),
            number=command.number,
            symbol=listing.symbol,
            claimant=side,
            firm=firms[0],
            counterparty=firms[1],
            client_id=command.client_id,
            contestable=contestable,
            stage=Stage.AWAITING_COUNTERPARTY,
            deadline=deadline,
            decision_due=due,
        )
        self._begin(review, trade, deadline)

    def reopen(self, ended: Review, trade: Trade) -> None:
        """A claim outlasts the reassignment of the other side, whose new party answers it afresh."""
        context, minutes = (
            self._context,
            self._context.listings.by_symbol[ended.symbol].market.rules.review_answer_minutes,
        )
        deadline = (
            min(context.clock.now + minutes * MINUTE, ended.decision_due) if ended.contestable else ended.deadline
        )
        other = trade.party_on(ended.claimant.opposite).member
        review = replace(ended, id=context.numbering.next_reference("V"), number=trade.deal.number, counterparty=other)
        self._begin(replace(review, poll_id="", panel=[], quotes={}), trade, deadline)

    def drop_panellists(self, is_outsider: Callable[[str, str], bool]) -> None:
        for review in self.by_id.values():
            for member in [member for member in review.panel if is_outsider(member, review.symbol)]:
                review.panel.remove(member)
                self._table.put(review.id, review)
                if review.quotes.pop(member, None) is None and review.poll_id:
                    self._tell_panel(review, [member], News.ENDED)

    def _begin(self, review: Review, trade: Trade, deadline: int) -> None:
        self._by_number[review.number] = review
        self._move(review, Stage.AWAITING_COUNTERPARTY, deadline)
        self._tell(review, trade, review.counterparty, Outcome.ALLEGED, "the other party asks to cancel this trade")

    def _amended(self, before: Trade, after: Trade) -> None:
        """A review is about one price. Once that is gone, there is nothing left to judge."""
        review = self._by_number.get(after.deal.number)
        if review and (after.cancelled or after.deal.price != before.deal.price):
            why = "it has been cancelled meanwhile" if after.cancelled else "its price has been corrected"
            self._decide(review, after.cancelled, why, judged=False)

    def answer(self, command: AnswerReview) -> None:
        review = self.find(command.id)
        firm = command.trader.firm if command.trader else review.counterparty
        if firm != review.counterparty and (firm != review.firm or command.agrees):
            raise Refusal(Reason.NOT_FOUND, f"no report {command.id} waits for your answer")
        if command.agrees:
            self._decide(review, True, "both parties agree")
        elif review.stage is not Stage.AWAITING_COUNTERPARTY:
            raise Refusal(Reason.TOO_LATE, f"the review is {review.stage}")
        elif firm == review.counterparty:
            self._contest(review)
        else:
            self._decide(review, False, "the request is withdrawn")

    def set_panel(self, command: SetPanel) -> None:
        review = self.find(command.id)
        listing, panel = self._context.listings.by_symbol[review.symbol], list(dict.fromkeys(command.members))
        size = listing.market.rules.review_panel
        if len(panel) != size or not set(panel) <= set(self._eligible(review, listing)):
            raise Refusal(
                Reason.PARTY, f"a panel is {size} members of {listing.market.name}, other than the two parties"
            )
        before, review.panel = review.panel, panel
        review.quotes = {member: quote for member, quote in review.quotes.items() if member in panel}
        self._table.put(review.id, review)
        if review.stage is not Stage.AWAITING_COUNTERPARTY:
            self._tell_panel(review, [member for member in before if member not in panel], News.ENDED)
            self._tell_panel(review, [member for member in panel if member not in before], News.REQUESTED)

    def quote(self, quote: Quote) -> None:
        review = self._polled(quote.request_id, quote.trader.firm)
        if quote.echo.symbol not in ("", review.symbol):
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"the poll is about {review.symbol}")
        if quote.bid is None or quote.offer is None:
            raise Refusal(Reason.PRICE, "an opinion has both a bid and an offer")
        self._check_opinion(review, quote.bid, quote.offer)
        self._tell_panel(review, [quote.trader.firm], News.ACKNOWLEDGED, quote.client_id)
        self._take_opinion(review, quote.trader.firm, quote.bid, quote.offer)

    def decline(self, decline: Decline) -> None:
        review = self._polled(decline.request_id, decline.trader.firm)
        review.panel.remove(decline.trader.firm)  # supervision may name another
        self._table.put(review.id, review)
        self._tell_panel(review, [decline.trader.firm], News.ENDED)

    def enter_opinion(self, command: EnterOpinion) -> None:
        review = self.find(command.id)
        if review.stage is Stage.AWAITING_COUNTERPARTY or (not command.member and review.stage is Stage.POLLING):
            raise Refusal(Reason.OTHER, f"the review is still {review.stage}")
        if command.member and command.member not in review.panel:
            raise Refusal(Reason.PARTY, f"{command.member} is not on the panel")
        self._check_opinion(review, command.bid, command.offer)
        if command.member:
            self._take_opinion(review, command.member, command.bid, command.offer)
        else:
            self._judge(review, [(command.bid, command.offer)], "supervision's theoretical prices")

    def extend(self, command: ExtendReview) -> None:
        review = self.find(command.id)
        market = self._context.listings.by_symbol[review.symbol].market
        if not market.rules.review_may_be_extended or not review.contestable:
            raise Refusal(Reason.UNSUPPORTED, f"in {market.name} the time for this decision is fixed")
        due, until = (to_datetime(time, market.zone) for time in (review.decision_due, command.until))
        if until <= due or until.date() != due.date():
            raise Refusal(Reason.OTHER, f"a decision is put off to a time after {due:%H:%M:%S} on the same day")
        review.decision_due = command.until
        self._table.put(review.id, review)
        if review.stage is Stage.AWAITING_SUPERVISION:
            self._move(review, review.stage, command.until)
        text = f"It will be decided by {until:%H:%M:%S}: {command.reason}"
        for firm in dict.fromkeys((review.firm, review.counterparty)):
            self._context.output.tell(firm, f"The review of trade {review.number} is extended", text)

    def _contest(self, review: Review) -> None:
        context, listing = self._context, self._context.listings.by_symbol[review.symbol]
        rules, trade = listing.market.rules, context.history.trade(review.number)
        if trade is None or trade.cancelled:  # the first release left such a review open
            self._decide(review, True, "it has been cancelled meanwhile")
            return
        if not review.contestable:
            self._decide(review, False, "the other party has not agreed")
            return
        review.panel = review.panel or self._eligible(review, listing)[: rules.review_panel]
        review.poll_id = context.numbering.next_reference("V")
        self.by_poll_id[review.poll_id] = review
        self._move(
            review, Stage.POLLING, min(review.decision_due, context.clock.now + rules.review_poll_minutes * MINUTE)
        )
        self._tell_panel(review, review.panel, News.REQUESTED)

    def _eligible(self, review: Review, listing: Listing) -> list[str]:
        """Makers first, and each group in rotation."""
        trade = self._context.history.trade(review.number)
        others = [
            firm for firm in self._context.firms.members_of(listing.market) if trade and firm.code not in trade.firms()
        ]
        start = review.number % len(others) if others else 0
        turned = others[start:] + others[:start]
        return [
            firm.code for firm in sorted(turned, key=lambda firm: firm.status_in(listing.market) is not Status.MAKER)
        ]

    def _check_opinion(self, review: Review, bid: int, offer: int) -> None:
        listing = self._context.listings.by_symbol[review.symbol]
        check_price(listing, bid)
        check_price(listing, offer)
        check_not_crossed(listing, bid, offer)

    def _take_opinion(self, review: Review, member: str, bid: int, offer: int) -> None:
        review.quotes[member] = bid, offer
        self._table.put(review.id, review)
        if len(review.quotes) >= self._context.listings.by_symbol[review.symbol].market.rules.review_panel:
            self._judge(review, list(review.quotes.values()), "the panel's quotes")

    def _judge(self, review: Review, quotes: list[tuple[int, int]], source: str) -> None:
        listing, trade = self._context.listings.by_symbol[review.symbol], self._context.history.trade(review.number)
        off = bool(
            trade and is_off_market(trade.deal.price, review.claimant, quotes, listing.market.rules, listing.in_yield)
        )
        self._decide(review, off, f"by {source}, its price was {'off' if off else 'within'} the market")

    def _decide(self, review: Review, cancels: bool, why: str, judged: bool = True) -> None:
        context = self._context
        trade = context.history.trade(review.number)
        if cancels and trade and not trade.cancelled:
            try:
                self._amendments.standing_legs(review.number)
            except Refusal as refusal:
                cancels, why = False, refusal.text
        self._table.remove(review.id)
        del self._by_number[review.number]
        if self.by_poll_id.pop(review.poll_id, None):
            self._tell_panel(review, [member for member in review.panel if member not in review.quotes], News.ENDED)
            if judged and trade:
                self._remember(review, trade.deal.place)
        context.output.note(REVIEW, {"review": review, "cancelled": cancels, "why": why})
        if trade is None or trade.cancelled:
            return
        if cancels:
            self._amendments.cancel(CancelTrade(review.number, f"erroneous trade: {why}"))
        else:
            self._tell(review, trade, review.firm, Outcome.DECLINED, f"the trade stands: {why}")
            self._tell(review, trade, review.counterparty, Outcome.WITHDRAWN, f"the trade stands: {why}")

    def _remember(self, review: Review, place: int) -> None:
        """A price is put to a panel once."""
        for number, until in list(self._decided.rows.items()):
            if until < self._context.clock.now:
                self._decided.remove(number)
        window = self._context.listings.by_symbol[review.symbol].market.rules.review_request_minutes * MINUTE
        self._decided.put(str(place), self._context.clock.now + window)

    def _move(self, review: Review, stage: Stage, deadline: int) -> None:
        review.stage, review.deadline = stage, deadline
        self._table.put(review.id, review)
        self._book_deadline(review)

    def _book_deadline(self, review: Review) -> None:
        self._context.schedule.at(review.deadline, partial(self._time_up, review.id, review.stage))

    def _time_up(self, review_id: str, stage: Stage) -> None:
        review = self.by_id.get(review_id)
        if review is None or review.stage is not stage or self._context.clock.now < review.deadline:
            return
        if stage is Stage.AWAITING_COUNTERPARTY:
            self._contest(review)
        elif stage is Stage.POLLING:
            self._move(review, Stage.AWAITING_SUPERVISION, review.decision_due)
        else:
            self._decide(review, False, "no fair price was established in time")

    def find(self, review_id: str) -> Review:
        if review_id not in self.by_id:
            raise Refusal(Reason.NOT_FOUND, f"no review {review_id} is open")
        return self.by_id[review_id]

    def _polled(self, poll_id: str, firm: str) -> Review:
        review = self.by_poll_id[poll_id]
        if firm not in review.panel or firm in review.quotes:
            raise Refusal(Reason.NOT_FOUND, f"{poll_id} is not open to you: it may have ended or been replaced")
        return review

    def _tell(self, review: Review, trade: Trade, firm: str, outcome: Outcome, text: str) -> None:
        notice = amendment_notice(trade, TradeType.REVERSAL, firm, outcome, review.id, review.client_id, text)
        self._context.output.events.append(notice)

    def _tell_panel(self, review: Review, members: list[str], news: News, quote_id: str = "") -> None:
        """A panellist learns the instrument and the moment, and neither the parties nor the price."""
        listing, trade = self._context.listings.by_symbol[review.symbol], self._context.history.trade(review.number)
        moment = to_datetime(trade.deal.time if trade else self._context.clock.now, listing.market.zone)
        text = f"poll: your opinion of the bid and offer at {moment:%H:%M:%S}, which binds you to nothing"
        for member in members:
            ids = review.poll_id, quote_id or review.poll_id
            notice = RfqNotice(
                Audience(member),
                news,
                *ids,
                review.symbol,
                None,
                listing.minimum_size or listing.lot,
                listing.value_date,
            )
            notice.valid_until, notice.text = review.deadline, text if news is News.REQUESTED else ""
            self._context.output.events.append(notice)
