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
from gateway.translate.router import MessageRouter
from gateway.translate.screens import Screens
from gateway.translate.security_list import SecurityList
from gateway.translate.status import Status
from gateway.translate.subscriptions import Subscriptions
from gateway.translate.trade_capture import TradeCapture
from gateway.translate.trade_lookup import TradeLookup


class Workflows:
    def __init__(self, router: MessageRouter, hashing: Executor, production: bool) -> None:
        executions = Executions(router)
        self.orders = Orders(router, executions)
        MassOrders(router, executions)
        Rfq(router, Proposals(router))
        News(router)
        self.follow_ups = FollowUps(router)
        Indications(router)
        Bilateral(router)
        TradeCapture(router)
        TradeLookup(router)
        self.subscriptions = Subscriptions(router.limits.subscriptions)
        self.market_data = MarketData(router, self.subscriptions)
        Status(router, self.subscriptions, self.market_data)
        PublicQuotes(router, self.subscriptions)
        Screens(router, self.subscriptions)
        SecurityList(router)
        if router.venue.clearing is not None:
            clearing.plug_in(router, router.venue.clearing, self.subscriptions, self.market_data)
        self.credentials = Credentials(router, hashing, production)
