"""Every workflow, plugged into one switchboard."""

from concurrent.futures import Executor

from gateway.translate.bilateral import Bilateral
from gateway.translate.clearing import workflows as clearing
from gateway.translate.credentials import Credentials
from gateway.translate.executions import Executions
from gateway.translate.follow_ups import FollowUps
from gateway.translate.indications import Indications
from gateway.translate.market_data import MarketData
from gateway.translate.mass_orders import MassOrders
from gateway.translate.news import News
from gateway.translate.orders import Orders
from gateway.translate.proposals import Proposals
from gateway.translate.public_quotes import PublicQuotes
from gateway.translate.rfq import Rfq
from gateway.translate.screens import Screens
from gateway.translate.security_list import SecurityList
from gateway.translate.status import Status
from gateway.translate.subscriptions import Subscriptions
from gateway.translate.switchboard import Switchboard
from gateway.translate.trade_capture import TradeCapture
from gateway.translate.trade_lookup import TradeLookup


class Workflows:
    def __init__(self, board: Switchboard, hashing: Executor, production: bool) -> None:
        executions = Executions(board)
        self.orders = Orders(board, executions)
        MassOrders(board, executions)
        Rfq(board, Proposals(board))
        News(board)
        self.follow_ups = FollowUps(board)
        Indications(board)
        Bilateral(board)
        TradeCapture(board)
        TradeLookup(board)
        self.subscriptions = Subscriptions(board.limits.subscriptions)
        self.market_data = MarketData(board, self.subscriptions)
        Status(board, self.subscriptions, self.market_data)
        PublicQuotes(board, self.subscriptions)
        Screens(board, self.subscriptions)
        SecurityList(board)
        if board.venue.clearing is not None:
            clearing.plug_in(board, board.venue.clearing, self.subscriptions, self.market_data)
        self.credentials = Credentials(board, hashing, production)
