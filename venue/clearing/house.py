"""The clearing house: its parts, and the commands that each takes."""

from collections.abc import Callable
from datetime import date
from typing import Any

from venue.clearing.admission import Admission
from venue.clearing.bond_delivery import BondDelivery
from venue.clearing.calls import MarginCalls
from venue.clearing.cleared_members import ClearedMembers
from venue.clearing.close_out import Takeovers
from venue.clearing.collateral import Collateral
from venue.clearing.corporate_actions import CorporateActions
from venue.clearing.default import Defaults
from venue.clearing.deliveries import Deliveries
from venue.clearing.disruption import Disruptions
from venue.clearing.end_of_day import EndOfDay
from venue.clearing.entitlements import Entitlements
from venue.clearing.estate import Estates
from venue.clearing.exercise import Exercise
from venue.clearing.expiry import Expiry
from venue.clearing.exposures import Exposures
from venue.clearing.give_ups import GiveUps
from venue.clearing.guarantees import Guarantees
from venue.clearing.hedging import Hedging
from venue.clearing.history import PositionHistory
from venue.clearing.ledger import Ledger
from venue.clearing.limits import Limits
from venue.clearing.liquidation import Liquidation
from venue.clearing.margin import FINE
from venue.clearing.members import Members
from venue.clearing.novation import Novation
from venue.clearing.payments import Payments
from venue.clearing.price_corrections import PriceCorrections
from venue.clearing.price_entry import EnteredPrices
from venue.clearing.recoveries import Recoveries
from venue.clearing.reference_data import ReferenceDataGuard
from venue.clearing.requirements import Requirements
from venue.clearing.risk import Risk
from venue.clearing.statements import Statements
from venue.clearing.transfers import Transfers
from venue.derivatives.doubts import Doubts
from venue.derivatives.marking import Marking
from venue.derivatives.prices import SettlementPrices
from venue.derivatives.series import Series
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing import commands
from venue.model.clearing.derivatives import (
    ClearingCommand,
    EnterPrices,
    RequestSeries,
    StopListing,
    SuspendUnderlying,
)
from venue.model.clearing.position import Contract
from venue.model.market_state import Phase
from venue.trading.modes import Trading


class ClearingHouse:
    def __init__(self, context: VenueContext, day: MarketDay, trading: Trading) -> None:
        self.day = day
        self._context = context
        self._ended = context.store.table("day ended", date)
        self._set_up_prices()
        self._set_up_risk(trading)
        self._set_up_positions(trading)
        self._set_up_defaults(trading)
        self.statements = Statements(
            context,
            day,
            self.members,
            self.ledger,
            self.valuation,
            self.risk,
            self.collateral,
            self.guarantees,
            self.calls,
        )
        self.end_of_day = EndOfDay(context, day, self, self._ended)
        self._handlers = self._commands()
        context.central_counterparty = self.novation
        context.hooks.on_day.append(self._start_day)
        context.hooks.on_phase.append(self._turn)
        context.hooks.on_listing.append(self._supervised)
        self._upgrade()
        self.configure()

    def _set_up_prices(self) -> None:
        context, day = self._context, self.day
        underlyings = self.underlyings = Underlyings(context, day)
        valuation = self.valuation = Valuation(context, day, underlyings)
        self.marking = Marking(context, day, underlyings, valuation)
        self.doubts = Doubts(context, underlyings, valuation)
        self.settlement_prices = SettlementPrices(context, day, underlyings, valuation, self.marking)
        self.series = Series(context, day, underlyings, valuation)
        underlyings.configure()

    def _set_up_risk(self, trading: Trading) -> None:
        context, day, underlyings, valuation = self._context, self.day, self.underlyings, self.valuation
        members = self.members = Members(context, day.market)
        ledger = self.ledger = Ledger(context.store, members)
        collateral = self.collateral = Collateral(context, day, members, underlyings, valuation)
        payments = self.payments = Payments(context, day)
        self.reference_data = ReferenceDataGuard(context, day.market, ledger, collateral, members, payments)
        self.reference_data.check(context.directory)
        exposures = self.exposures = Exposures(context, day, underlyings, valuation)
        risk = self.risk = Risk(members, ledger, valuation, exposures, collateral, payments)
        requirements = Requirements(context.store, day, members, risk)
        calls = self.calls = MarginCalls(context, day, members, collateral, requirements)
        self.limits = Limits(context, day, trading.matching, members, ledger, exposures, risk, calls)
        self.guarantees = Guarantees(context.store, members, collateral, risk, requirements, calls, self.limits)

    def _set_up_positions(self, trading: Trading) -> None:
        context, day, members, ledger = self._context, self.day, self.members, self.ledger
        underlyings, valuation, marking, prices = self.underlyings, self.valuation, self.marking, self.settlement_prices
        history = PositionHistory(context, day)
        deliveries = self.deliveries = Deliveries(context, day, members, ledger, underlyings, self.exposures)
        bonds = self.bond_delivery = BondDelivery(context, day, members, ledger, valuation)
        expiry = self.expiry = Expiry(context, day, ledger, valuation, self.series, deliveries, bonds, trading.orders)
        exercise = self.exercise = Exercise(
            context,
            day,
            members,
            ledger,
            underlyings,
            valuation,
            deliveries,
            history,
            self.risk,
            self.limits,
            expiry.expired,
        )
        self.disruptions = Disruptions(context, day, ledger, underlyings, valuation, expiry)
        entitlements = Entitlements(ledger, self.collateral, deliveries)
        self.corporate_actions = CorporateActions(
            context,
            day,
            ledger,
            underlyings,
            valuation,
            marking,
            prices,
            entitlements,
            exercise,
            expiry,
            trading.orders,
        )
        corrections = self.price_corrections = PriceCorrections(
            context, day, members, ledger, valuation, marking, prices, expiry, trading.orders
        )
        self.prices = EnteredPrices(
            context, day, underlyings, valuation, marking, self.doubts, corrections, self._ended
        )
        admission = Admission(
            context, members, self.exposures, self.risk, self.guarantees.requirements, self.limits, self.disruptions
        )
        self.novation = Novation(
            context, day, members, ledger, underlyings, valuation, marking, deliveries, expiry, history, admission,
            self.limits, self._ended,
        )  # fmt: skip
        self.give_ups = GiveUps(context, day, members, self.novation)
        self.transfers = Transfers(context, members, ledger, history, self.novation)

    def _set_up_defaults(self, trading: Trading) -> None:
        context, members, risk, collateral, guarantees = (
            self._context,
            self.members,
            self.risk,
            self.collateral,
            self.guarantees,
        )
        estates = Estates(members, self.ledger, collateral, self.payments)
        liquidation = self.liquidation = Liquidation(context, members, self.exposures, collateral, guarantees, estates)
        recoveries = self.recoveries = Recoveries(context, members, collateral, guarantees, estates)
        self.defaults = Defaults(
            context, self.day, trading, members, risk, self.calls, self.payments, estates, liquidation, recoveries
        )
        self.takeovers = Takeovers(
            context, members, self.ledger, self.exposures, self.doubts, collateral, risk, self.limits, guarantees,
            self.deliveries, estates,
        )  # fmt: skip
        self.hedging = Hedging(context, trading.register, members, risk, self.novation.admission, self.doubts)
        self.cleared_members = ClearedMembers(context, members, risk, self.defaults)

    def _commands(self) -> dict[type[ClearingCommand], Callable[[Any], None]]:
        end, actions = self.end_of_day, self.corporate_actions
        return {
            EnterPrices: self.prices.enter,
            SuspendUnderlying: self.underlyings.suspend,
            StopListing: self.underlyings.stop_listing,
            RequestSeries: self.series.request,
            commands.RunEndOfDay: end.run_now,
            commands.InstructExercise: lambda command: self.exercise.instruct(command, end.has_run),
            commands.NetDown: self.transfers.net_down,
            commands.TransferPosition: self.transfers.transfer_position,
            commands.TransferTrade: self.give_ups.transfer,
            commands.AnswerGiveUp: self.give_ups.answer,
            commands.MoveCollateral: self.guarantees.move,
            commands.DemandGuarantee: self.calls.demand,
            commands.CallMargin: self.calls.call_now,
            commands.RecordPayments: self.payments.record,
            commands.ReplenishHouseGuarantee: self.guarantees.replenish,
            commands.NotifyDelivery: self.bond_delivery.notify,
            commands.ReportFail: self.deliveries.report_fail,
            commands.EndFail: self.deliveries.end_fail,
            commands.SettleDeliveriesInCash: self.deliveries.settle_in_cash,
            commands.AnnounceAction: lambda command: actions.announce(command, end.has_run),
            commands.WithdrawAction: lambda command: actions.withdraw(command, end.last_day or date.min),
            commands.AnnounceBid: actions.announce_bid,
            commands.DeclareDisruption: self.disruptions.declare,
            commands.DecideDisruption: self.disruptions.decide,
            commands.EstimateHours: self.disruptions.estimate,
            commands.SetMemberLimit: self.cleared_members.set_limit,
            commands.SuspendClearedMember: self.cleared_members.suspend,
            commands.SuspendMember: self.defaults.suspend,
            commands.DeclareDefault: self.defaults.declare,
            commands.PortAccount: self.takeovers.port,
            commands.CloseOut: self.takeovers.close_out,
            commands.Hedge: self.hedging.hedge,
            commands.SettleDefault: self.defaults.settle,
            commands.RecordRecovery: self.recoveries.record,
        }

    def configure(self) -> None:
        self.members.changed()
        self.risk.forget()
        self.underlyings.configure()
        for part in (self.series, self.payments, self.calls):
            part.follow_calendar()
        self.series.index()
        self.series.list_due()

    def reconfigure(self) -> None:
        """The same in a venue that runs, whose members can be told."""
        self.configure()
        self.defaults.pull_orders()
        self.members.tell_of_second_clearers()
        self.end_of_day.catch_up()
        self.collateral.redeem_matured()

    def execute(self, command: ClearingCommand) -> None:
        self._handlers[type(command)](command)
        if isinstance(command, _CHANGE_RISK):
            self.risk.forget()
        if isinstance(command, EnterPrices):
            self.series.list_first({entry.symbol for entry in command.entries})
        if isinstance(command, _BRING_INPUTS) or (
            isinstance(command, EnterPrices) and any(map(self.prices.is_late, command.entries))
        ):
            self.end_of_day.catch_up()

    def review(self) -> None:
        """After every step of the venue: orders that pass a limit go, and calls are made and ended."""
        if self.risk.is_touched:
            self.limits.review()

    def _upgrade(self) -> None:
        """Once: what the first release did not store."""

        def unit_of(contract: Contract) -> int:
            listing = self._context.listings.by_symbol.get(contract.symbol)
            return 0 if listing and listing.instrument.is_option else self.exposures.value(contract) // FINE

        done = self._context.store.table("upgrade", bool)
        if "clearing" in done.rows:
            return
        done.put("clearing", True)
        self.ledger.split_costs(unit_of)
        self.payments.inherit(self.calls.daily.rows, self.end_of_day.last_day)
        self.marking.count_earlier_trades()

    def _supervised(self, listing: Listing) -> None:
        if listing.day is self.day:
            self.valuation.moved(listing.instrument.underlying or listing.symbol)

    def _turn(self, day: MarketDay, before: Phase) -> None:
        """A venue that catches up after a stop holds its opening auction before it hears of new reference data."""
        if day is self.day and day.is_open:
            self.defaults.pull_orders()
            self.risk.touch()
            self.review()

    def _start_day(self, day: MarketDay) -> None:
        if day is self.day:
            self.risk.forget()
            self.series.start_day(self.ledger.is_held)
            self.expiry.forget_delisted()
            self.collateral.redeem_matured()


_CHANGE_RISK = (commands.DecideDisruption, commands.EstimateHours, commands.PortAccount, commands.SettleDefault)
_BRING_INPUTS = (commands.DecideDisruption, commands.EstimateHours, commands.WithdrawAction, SuspendUnderlying)
