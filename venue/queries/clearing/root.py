"""The clearing house's queries, by subject."""

from datetime import date

from venue.clearing.house import ClearingHouse
from venue.market.context import VenueContext
from venue.queries.clearing.accounts import AccountQueries
from venue.queries.clearing.alerts import AlertQueries
from venue.queries.clearing.collateral import CollateralQueries
from venue.queries.clearing.defaults import DefaultQueries
from venue.queries.clearing.deliveries import DeliveryQueries
from venue.queries.clearing.end_of_day import EndOfDayQueries
from venue.queries.clearing.exercise import ExerciseQueries
from venue.queries.clearing.give_ups import GiveUpQueries
from venue.queries.clearing.margin import MarginQueries
from venue.queries.clearing.members import MemberQueries
from venue.queries.clearing.net_cash import NetCashQueries
from venue.queries.clearing.positions import PositionQueries
from venue.queries.clearing.prices import PriceQueries
from venue.queries.clearing.series import SeriesQueries
from venue.queries.clearing.statements import StatementQueries
from venue.queries.clearing.underlyings import UnderlyingQueries


class ClearingQueries:
    def __init__(self, context: VenueContext, house: ClearingHouse) -> None:
        self._day = house.day
        self.market = house.day.market
        self.members = MemberQueries(house)
        self.accounts = AccountQueries(house)
        self.underlyings = UnderlyingQueries(house)
        self.series = SeriesQueries(context, house)
        self.prices = PriceQueries(context, house)
        self.positions = PositionQueries(context, house, self.prices)
        self.exercise = ExerciseQueries(context, house)
        self.give_ups = GiveUpQueries(house)
        self.deliveries = DeliveryQueries(context, house)
        self.margin = MarginQueries(house)
        self.collateral = CollateralQueries(house)
        self.net_cash = NetCashQueries(house)
        self.statements = StatementQueries(house, self.accounts)
        self.defaults = DefaultQueries(house, self.prices)
        self.end_of_day = EndOfDayQueries(context, house, self.positions)
        self.alerts = AlertQueries(house, self.end_of_day, self.net_cash)

    @property
    def today(self) -> date:
        """In the cleared market, whose time zone need not be the venue's."""
        return self._day.today
