"""The venue: a command and the time in, events out."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from venue.auction.records import CancelAuction, OpenAuction
from venue.bilateral.report import AnswerReport, ReportTrade, WithdrawReport
from venue.book.commands import AnyCommand, AnyEvent, CancelOrder, CancelOrders, NewOrder, ReplaceOrder
from venue.book.order import Order
from venue.clearing.house import ClearingHouse
from venue.derivatives.records import ClearingCommand
from venue.desks import Desks
from venue.events import Audience
from venue.floor import Floor, VenueLimits
from venue.listing_state import ListingChanged
from venue.market_control import (
    DeclareFailure,
    EndFailure,
    Exclude,
    HaltMarket,
    MarketControl,
    RecordLateSettlement,
    SetHours,
    Suspend,
    WaiveSpread,
    WithdrawOrder,
)
from venue.market_state import AdmissionLost
from venue.mass_cancel import MassCancel
from venue.post_trade.amendment import CancelTrade, ChangeAccount, CorrectTrade
from venue.post_trade.review_records import AnswerReview, EnterOpinion, ExtendReview, RequestReview, SetPanel
from venue.quotes.records import NilReport, Propose, RequestClientBid, WaiveObligations
from venue.reference.directory import Directory
from venue.refusal import Reason, Refusal
from venue.rfq.request import Decline, Quote, RequestQuote, Respond, Withdraw, WithdrawQuotes
from venue.store import Changes, History, Store
from venue.supervision import (
    CancelOnDisconnect,
    Halt,
    KillSwitch,
    Reconfigure,
    RefuseAdmission,
    Resume,
    SetBand,
    Supervision,
)
from venue.trading_day import TradingDay
from venue.voice import records as voice


class Venue:
    def __init__(
        self,
        directory: Directory,
        now: int,
        store: Store,
        history: History,
        limits: VenueLimits,
        salt: str,
        open_orders: Iterable[Order] = (),
    ) -> None:
        """`now` is the time of the last commit. `salt` makes a new venue's ids unguessable."""
        self.commands_begun = 0  # after an error, a caller can tell by this whether anything may have changed
        floor = self.floor = Floor(directory, now, store, history, limits, salt)
        desks = self.desks = Desks(floor, open_orders)
        self.trading_day = TradingDay(floor, desks)
        cleared = [day for day in floor.days.values() if day.market.rules.central_counterparty]
        told = len(floor.events)
        self.clearing = ClearingHouse(floor, cleared[0], desks) if cleared else None
        if self.clearing is None and (store.holds("position") or store.holds("collateral")):
            raise Refusal(
                Reason.NOT_FOUND, "positions are open or collateral is held, but no market has a central counterparty"
            )
        del floor.events[told:]  # nobody follows the series that it lists at the start
        supervision = Supervision(floor, desks)
        control = MarketControl(floor, desks, supervision, self.trading_day)
        self._handlers: dict[type[AnyCommand], Callable[[Any], None]] = {
            NewOrder: desks.orders.enter,
            ReplaceOrder: desks.orders.replace,
            CancelOrder: desks.orders.cancel,
            CancelOrders: desks.orders.cancel_all,
            MassCancel: desks.mass_cancels.cancel,
            RequestQuote: desks.rfq.request,
            Quote: desks.quote,
            Decline: desks.decline,
            Withdraw: desks.withdraw,
            WithdrawQuotes: desks.withdraw_quotes,
            Respond: desks.respond,
            ReportTrade: desks.bilateral.report,
            AnswerReport: desks.bilateral.answer,
            WithdrawReport: desks.bilateral.withdraw,
            Propose: desks.propose,
            RequestClientBid: desks.client_bids.request,
            NilReport: desks.nil_reports.report,
            WaiveObligations: desks.obligations.waive,
            RequestReview: desks.request_review,
            AnswerReview: desks.reviews.answer,
            SetPanel: desks.reviews.set_panel,
            EnterOpinion: desks.reviews.enter_opinion,
            ExtendReview: desks.reviews.extend,
            OpenAuction: desks.auctions.open,
            CancelAuction: desks.auctions.cancel,
            voice.Indicate: desks.voice.indicate,
            voice.WithdrawIndication: desks.voice.withdraw_indication,
            voice.EnterForClient: desks.voice.enter,
            voice.Show: desks.voice.show,
            voice.Hold: desks.voice.hold,
            voice.Match: desks.voice.match,
            voice.Remove: desks.voice.remove,
            voice.RegisterVoiceTrade: desks.voice.register,
            voice.Reassign: desks.incidents.reassign,
            voice.AskNewInstructions: desks.instructions.ask,
            voice.AnswerNewInstructions: desks.instructions.answer,
            HaltMarket: control.halt,
            SetHours: control.set_hours,
            DeclareFailure: control.declare_failure,
            EndFailure: control.end_failure,
            Suspend: control.suspend,
            Exclude: control.exclude,
            WaiveSpread: control.waive_spread,
            WithdrawOrder: control.withdraw_order,
            RecordLateSettlement: control.record_late_settlement,
            CancelTrade: desks.amendments.cancel,
            CorrectTrade: desks.amendments.correct,
            ChangeAccount: desks.amendments.change_account,
            Halt: supervision.halt,
            Resume: supervision.resume,
            SetBand: supervision.set_band,
            RefuseAdmission: supervision.refuse_admission,
            KillSwitch: supervision.kill_switch,
            CancelOnDisconnect: supervision.cancel_on_disconnect,
            Reconfigure: self._reconfigure,
        }

    def advance(self, now: int) -> Iterator[list[AnyEvent]]:
        """Runs what has fallen due, in order and each at its own time, then moves the clock on. It never goes back."""
        floor = self.floor
        while floor.schedule.next_due <= now:
            floor.now = max(floor.now, floor.schedule.next_due)
            floor.schedule.pop()()
            yield self._finish_step()
        floor.now = max(floor.now, now)

    def execute(self, command: AnyCommand) -> list[AnyEvent]:
        """Raises a Refusal, and changes nothing, if the command breaks a rule."""
        self.commands_begun += 1
        handler = self._handlers.get(type(command))
        if handler is not None:
            handler(command)
        else:
            assert isinstance(command, ClearingCommand), command
            self.clearing_house().execute(command)
        return self._finish_step()

    def clearing_house(self) -> ClearingHouse:
        if self.clearing is None:
            raise Refusal(Reason.UNSUPPORTED, "no market of this venue has a central counterparty")
        return self.clearing

    def take_changes(self) -> Changes:
        self.floor.save_counters()
        return self.floor.store.take_changes()

    def _finish_step(self) -> list[AnyEvent]:
        if self.clearing is not None:
            self.clearing.review()
        events = self.floor.events
        self.floor.events = []
        return events

    def _reconfigure(self, command: Reconfigure) -> None:
        floor, new = self.floor, command.directory
        if {name: market.rules for name, market in new.markets.items()} != {
            name: day.market.rules for name, day in floor.days.items()
        }:
            raise Refusal(Reason.UNSUPPORTED, "a change to the markets needs a restart")
        if gone := (floor.directory.instruments.keys() - new.instruments) | (
            floor.firms.by_code.keys() - new.participants
        ):
            raise Refusal(Reason.UNSUPPORTED, f"removing {', '.join(sorted(gone))} needs a restart")
        for symbol, before in floor.directory.instruments.items():
            after = new.instruments[symbol]
            if (before.market, before.quoted, before.isin) != (after.market, after.quoted, after.isin):
                raise Refusal(Reason.UNSUPPORTED, f"{symbol} keeps its market, ISIN and quotation: list a new symbol")
        if taken := floor.series.rows.keys() & new.instruments.keys() - floor.directory.instruments.keys():
            raise Refusal(Reason.DUPLICATE, f"the venue has listed {', '.join(sorted(taken))} by itself")
        if self.clearing is not None:
            self.clearing.fit.check(new)
        changed = [symbol for symbol, each in floor.directory.instruments.items() if each != new.instruments[symbol]]
        floor.events += [
            AdmissionLost(Audience(code))
            for code, firm in floor.firms.by_code.items()
            if firm.participant.markets.items() - new.participants[code].markets.items()
        ]
        floor.configure(new)
        floor.events += map(ListingChanged, changed)
        self.desks.end_negotiations(lambda symbol: symbol not in floor.listings, "the instrument is no longer listed")
        self.desks.end_lapsed("the reference data no longer allows it")
        if self.clearing is not None:
            self.clearing.reconfigure()
        self.desks.admissions.follow_dates()
        for listing in floor.listings.values():
            if listing.day.is_open:
                self.desks.orders.weed(listing)
        for day in floor.days.values():
            self.desks.obligations.start(day)
