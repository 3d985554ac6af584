"""The clearing house: its parts, and the commands that each takes."""

from collections.abc import Callable
from datetime import date
from typing import Any

from venue.clearing import commands
from venue.clearing.bond_delivery import BondDelivery
from venue.clearing.collateral import Collateral
from venue.clearing.corporate_actions import CorporateActions
from venue.clearing.default import Defaults
from venue.clearing.deliveries import Deliveries
from venue.clearing.disruption import Disruptions
from venue.clearing.end_of_day import EndOfDay
from venue.clearing.exercise import Exercise
from venue.clearing.expiry import Expiry
from venue.clearing.exposures import Exposures
from venue.clearing.fit import Fit
from venue.clearing.give_ups import GiveUps
from venue.clearing.guarantees import Guarantees
from venue.clearing.ledger import Ledger
from venue.clearing.members import Members
from venue.clearing.novation import Novation
from venue.clearing.risk import Risk
from venue.clearing.statements import Statements
from venue.clearing.transfers import Transfers
from venue.derivatives.prices import SettlementPrices
from venue.derivatives.records import (
    ClearingCommand,
    EnterPrices,
    PriceKind,
    RequestSeries,
    StopListing,
    SuspendUnderlying,
)
from venue.derivatives.series import Series
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.desks import Desks
from venue.floor import Floor
from venue.market_day import MarketDay
from venue.market_state import Phase


class ClearingHouse:
    def __init__(self, floor: Floor, day: MarketDay, desks: Desks) -> None:
        self.day = day
        ended = floor.store.table("day ended", date)
        underlyings = self.underlyings = Underlyings(floor, day)
        valuation = self.valuation = Valuation(floor, day, underlyings)
        prices = self.prices = SettlementPrices(floor, day, underlyings, valuation)
        series = self.series = Series(floor, day, underlyings, valuation)
        members = self.members = Members(floor, day.market)
        ledger = self.ledger = Ledger(floor.store, members)
        exposures = self.exposures = Exposures(floor, underlyings, valuation)
        collateral = self.collateral = Collateral(floor, day, members, underlyings, valuation)
        risk = self.risk = Risk(day.market.rules, members, ledger, exposures, collateral)
        guarantees = self.guarantees = Guarantees(floor, day, members, collateral, risk)
        deliveries = self.deliveries = Deliveries(floor, day, members, ledger, underlyings, exposures)
        self.exercise = Exercise(floor, day, members, ledger, underlyings, valuation, deliveries)
        bonds = self.bond_delivery = BondDelivery(floor, day, members, ledger, valuation)
        expiry = self.expiry = Expiry(floor, day, ledger, valuation, series, deliveries, bonds, desks.orders)
        disruptions = self.disruptions = Disruptions(floor, day, ledger, underlyings, valuation, expiry)
        actions = self.corporate_actions = CorporateActions(
            floor, day, ledger, underlyings, valuation, prices, deliveries, expiry, desks.orders
        )
        novation = Novation(floor, day, members, ledger, valuation, risk, guarantees, deliveries, disruptions, ended)
        give_ups = self.give_ups = GiveUps(floor, day, members, novation)
        transfers = self.transfers = Transfers(floor, members, ledger, valuation, novation)
        defaults = self.defaults = Defaults(
            floor, day, desks, members, ledger, exposures, collateral, guarantees, deliveries
        )
        self.statements = Statements(floor, day, members, ledger, valuation, risk, collateral, guarantees)
        end = self.end_of_day = EndOfDay(floor, day, self, ended)
        self.fit = Fit(floor, day.market, ledger, collateral, members)
        self._handlers: dict[type[ClearingCommand], Callable[[Any], None]] = {
            EnterPrices: lambda command: prices.enter(command, end.has_run),
            SuspendUnderlying: underlyings.suspend,
            StopListing: underlyings.stop_listing,
            RequestSeries: series.request,
            commands.RunEndOfDay: end.run_now,
            commands.InstructExercise: lambda command: self.exercise.instruct(command, end.has_run),
            commands.NetDown: transfers.net_down,
            commands.TransferPosition: transfers.transfer_position,
            commands.TransferTrade: give_ups.transfer,
            commands.AnswerGiveUp: give_ups.answer,
            commands.MoveCollateral: guarantees.move,
            commands.DemandGuarantee: guarantees.demand,
            commands.ReplenishHouseGuarantee: guarantees.replenish,
            commands.NotifyDelivery: bonds.notify,
            commands.ReportFail: deliveries.report_fail,
            commands.EndFail: deliveries.end_fail,
            commands.SettleDeliveriesInCash: deliveries.settle_in_cash,
            commands.AnnounceAction: lambda command: actions.announce(command, end.has_run),
            commands.WithdrawAction: actions.withdraw,
            commands.AnnounceBid: actions.announce_bid,
            commands.DeclareDisruption: disruptions.declare,
            commands.DecideDisruption: disruptions.decide,
            commands.EstimateHours: disruptions.estimate,
            commands.SuspendMember: defaults.suspend,
            commands.DeclareDefault: defaults.declare,
            commands.PortAccount: defaults.port,
            commands.CloseOut: defaults.close_out,
            commands.SettleDefault: defaults.settle,
        }
        floor.central_counterparty = novation
        floor.on_day.append(self._start_day)
        floor.on_phase.append(self._turn)
        self.fit.check(floor.directory)
        self.configure()

    def configure(self) -> None:
        self.members.changed()
        self.underlyings.configure()
        self.series.index()
        self.series.list_due()
        self.risk.forget()

    def reconfigure(self) -> None:
        """The same in a venue that runs, whose members can be told."""
        self.configure()
        self.defaults.pull_orders()
        self.members.tell_of_second_clearers()

    def execute(self, command: ClearingCommand) -> None:
        self._handlers[type(command)](command)
        if isinstance(command, EnterPrices):
            # A feed of last prices must not have every portfolio revalued at each tick.
            if any(entry.kind not in (PriceKind.LAST, PriceKind.HOUR) for entry in command.entries):
                self.risk.prices_changed()
            self.series.list_first({entry.symbol for entry in command.entries})
        elif isinstance(command, _CHANGE_RISK):
            self.risk.forget()

    def _turn(self, day: MarketDay, before: Phase) -> None:
        """A venue that catches up after a stop holds its opening auction before it hears of new reference data."""
        if day is self.day and day.is_open:
            self.defaults.pull_orders()

    def _start_day(self, day: MarketDay) -> None:
        if day is self.day:
            self.series.start_day(self.ledger.is_held)
            self.risk.forget()


_CHANGE_RISK = (
    commands.DecideDisruption, commands.SuspendMember, commands.DeclareDefault, commands.PortAccount,
    commands.CloseOut, commands.SettleDefault,
)  # fmt: skip
