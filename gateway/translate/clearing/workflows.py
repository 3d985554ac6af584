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
from gateway.translate.subscriptions import Subscriptions
from gateway.translate.switchboard import Switchboard
from venue.clearing.house import ClearingHouse


def plug_in(board: Switchboard, house: ClearingHouse, subscriptions: Subscriptions, market_data: MarketData) -> None:
    accounts = Accounts(board.floor, house)
    describe = PositionFields(board.floor, house, accounts)
    cleared = ClearedMembers(board.floor, house)
    positions = Positions(board, house, subscriptions, accounts, describe)
    DayEnd(board, house, positions, describe, MarginCalls(board, house))
    Maintenance(board, house, accounts, market_data)
    CollateralInquiries(board, house, accounts, cleared)
    MarginInquiries(board, house, accounts)
    GiveUps(board, house, market_data)
    SeriesRequests(board, house)
    RiskLimits(board, cleared)
    PartyActions(board, cleared)
    CollateralAssignments(board, cleared)
