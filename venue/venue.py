"""The venue: a command and the time in, events out."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.market.context import VenueContext
from venue.model import voice
from venue.model.amendment import CancelTrade, ChangeAccount, CorrectTrade
from venue.model.auction import CancelAuction, OpenAuction
from venue.model.bilateral import AnswerReport, ReportTrade, WithdrawReport
from venue.model.clearing.derivatives import ClearingCommand
from venue.model.inputs import VenueLimits
from venue.model.listing_state import ListingChanged
from venue.model.market_control import (
    DeclareFailure,
    EndFailure,
    Exclude,
    HaltMarket,
    RecordLateSettlement,
    SetHours,
    Suspend,
    WaiveSpread,
    WithdrawOrder,
)
from venue.model.market_state import AdmissionLost
from venue.model.mass_cancel import CancelOrders, MassCancel
from venue.model.messages import Audience
from venue.model.order import Order
from venue.model.order_commands import AnyCommand, AnyEvent, CancelOrder, NewOrder, ReplaceOrder
from venue.model.quoting import NilReport, Propose, RequestClientBid, WaiveObligations
from venue.model.review import AnswerReview, EnterOpinion, ExtendReview, RequestReview, SetPanel
from venue.model.rfq import Decline, Quote, RequestQuote, Respond, Withdraw, WithdrawQuotes
from venue.model.store import Changes, History, Store
from venue.model.supervision import CancelOnDisconnect, Halt, KillSwitch, Reconfigure, RefuseAdmission, Resume, SetBand
from venue.queries.root import Queries
from venue.reference.directory import Directory
from venue.supervision.instruments import Supervision
from venue.supervision.market_control import MarketControl
from venue.supervision.trading_day import TradingDay
from venue.trading.modes import Trading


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
        context = self.context = VenueContext(directory, now, store, history, limits, salt)
        trading = self.trading = Trading(context, open_orders)
        self.trading_day = TradingDay(context, trading)
        cleared = [day for day in context.markets.by_name.values() if day.market.rules.central_counterparty]
        told = len(context.output.events)
        self.clearing = ClearingHouse(context, cleared[0], trading) if cleared else None
        if self.clearing is None and (store.holds("position") or store.holds("collateral")):
            raise Refusal(
                Reason.NOT_FOUND, "positions are open or collateral is held, but no market has a central counterparty"
            )
        del context.output.events[told:]  # nobody follows the series that it lists at the start
        self.queries = Queries(context, trading, self.clearing)
        supervision = Supervision(context, trading)
        control = MarketControl(context, trading, supervision, self.trading_day)
        self._handlers: dict[type[AnyCommand], Callable[[Any], None]] = {
            NewOrder: trading.orders.enter,
            ReplaceOrder: trading.orders.replace,
            CancelOrder: trading.orders.cancel,
            CancelOrders: trading.orders.cancel_all,
            MassCancel: trading.mass_cancels.cancel,
            RequestQuote: trading.rfq.request,
            Quote: trading.quote,
            Decline: trading.decline,
            Withdraw: trading.withdraw,
            WithdrawQuotes: trading.withdraw_quotes,
            Respond: trading.respond,
            ReportTrade: trading.bilateral.report,
            AnswerReport: trading.bilateral.answer,
            WithdrawReport: trading.bilateral.withdraw,
            Propose: trading.propose,
            RequestClientBid: trading.client_bids.request,
            NilReport: trading.nil_reports.report,
            WaiveObligations: trading.obligations.waive,
            RequestReview: trading.request_review,
            AnswerReview: trading.reviews.answer,
            SetPanel: trading.reviews.set_panel,
            EnterOpinion: trading.reviews.enter_opinion,
            ExtendReview: trading.reviews.extend,
            OpenAuction: trading.auctions.open,
            CancelAuction: trading.auctions.cancel,
            voice.Indicate: trading.voice.indicate,
            voice.WithdrawIndication: trading.voice.withdraw_indication,
            voice.EnterForClient: trading.voice.enter,
            voice.Show: trading.voice.show,
            voice.Hold: trading.voice.hold,
            voice.Match: trading.voice.match,
            voice.Remove: trading.voice.remove,
            voice.RegisterVoiceTrade: trading.voice.register,
            voice.Reassign: trading.incidents.reassign,
            voice.AskNewInstructions: trading.instructions.ask,
            voice.AnswerNewInstructions: trading.instructions.answer,
            HaltMarket: control.halt,
            SetHours: control.set_hours,
            DeclareFailure: control.declare_failure,
            EndFailure: control.end_failure,
            Suspend: control.suspend,
            Exclude: control.exclude,
            WaiveSpread: control.waive_spread,
            WithdrawOrder: control.withdraw_order,
            RecordLateSettlement: control.record_late_settlement,
            CancelTrade: trading.amendments.cancel,
            CorrectTrade: trading.amendments.correct,
            ChangeAccount: trading.amendments.change_account,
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
        context = self.context
        while context.schedule.next_due <= now:
            context.clock.now = max(context.clock.now, context.schedule.next_due)
            context.schedule.pop()()
            yield self._finish_step()
        context.clock.now = max(context.clock.now, now)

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
        self.context.numbering.save()
        return self.context.store.take_changes()

    def _finish_step(self) -> list[AnyEvent]:
        if self.clearing is not None:
            self.clearing.review()
        return self.context.output.take_events()

    def _reconfigure(self, command: Reconfigure) -> None:
        context, new = self.context, command.directory
        if {name: market.rules for name, market in new.markets.items()} != {
            name: day.market.rules for name, day in context.markets.by_name.items()
        }:
            raise Refusal(Reason.UNSUPPORTED, "a change to the markets needs a restart")
        if gone := (context.directory.instruments.keys() - new.instruments) | (
            context.firms.by_code.keys() - new.participants
        ):
            raise Refusal(Reason.UNSUPPORTED, f"removing {', '.join(sorted(gone))} needs a restart")
        for symbol, before in context.directory.instruments.items():
            after = new.instruments[symbol]
            if (before.market, before.quoted, before.isin) != (after.market, after.quoted, after.isin):
                raise Refusal(Reason.UNSUPPORTED, f"{symbol} keeps its market, ISIN and quotation: list a new symbol")
        if taken := context.listings.series.rows.keys() & new.instruments.keys() - context.directory.instruments.keys():
            raise Refusal(Reason.DUPLICATE, f"the venue has listed {', '.join(sorted(taken))} by itself")
        if self.clearing is not None:
            self.clearing.reference_data.check(new)
        changed = [symbol for symbol, each in context.directory.instruments.items() if each != new.instruments[symbol]]
        context.output.events += [
            AdmissionLost(Audience(code))
            for code, firm in context.firms.by_code.items()
            if firm.participant.markets.items() - new.participants[code].markets.items()
        ]
        context.configure(new)
        context.output.events += map(ListingChanged, changed)
        self.trading.end_negotiations(
            lambda symbol: symbol not in context.listings.by_symbol, "the instrument is no longer listed"
        )
        self.trading.end_lapsed("the reference data no longer allows it")
        if self.clearing is not None:
            self.clearing.reconfigure()
        self.trading.admissions.follow_dates()
        for listing in context.listings.by_symbol.values():
            if listing.day.is_open:
                self.trading.orders.weed(listing)
        for day in context.markets.by_name.values():
            self.trading.obligations.start(day)
