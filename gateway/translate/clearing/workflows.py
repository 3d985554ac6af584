"""Every workflow of the clearing house, plugged into the switchboard."""

from gateway.translate.clearing.accounts import Accounts
from gateway.translate.clearing.cleared_members import ClearedMembers
from gateway.translate.clearing.collateral import CollateralInquiries
from gateway.translate.clearing.collateral_assignments import CollateralAssignments
from gateway.translate.clearing.day_end import DayEnd
from gateway.translate.clearing.give_ups import GiveUps
from gateway.translate.clearing.maintenance import Maintenance
from gateway.translate.clearing.margin import MarginInquiries
from gateway.translate.clearing.margin_calls import MarginCalls
from gateway.translate.clearing.party_actions import PartyActions
from gateway.translate.clearing.position_fields import PositionFields
from gateway.translate.clearing.positions import Positions
from gateway.translate.clearing.risk_limits import RiskLimits
from gateway.translate.clearing.series import SeriesRequests
from gateway.translate.market_data import MarketData
from gateway.translate.router import MessageRouter
from gateway.translate.subscriptions import Subscriptions
from venue.clearing.house import ClearingHouse


def plug_in(router: MessageRouter, house: ClearingHouse, subscriptions: Subscriptions, market_data: MarketData) -> None:
    accounts = Accounts(router.context, house)
    describe = PositionFields(router.context, house, accounts)
    cleared = ClearedMembers(router.context, house)
    positions = Positions(router, house, subscriptions, accounts, describe)
    DayEnd(router, house, positions, describe, MarginCalls(router, house))
    Maintenance(router, house, accounts, market_data)
    CollateralInquiries(router, house, accounts, cleared)
    MarginInquiries(router, house, accounts)
    GiveUps(router, house, market_data)
    SeriesRequests(router, house)
    RiskLimits(router, cleared)
    PartyActions(router, cleared)
    CollateralAssignments(router, cleared)
