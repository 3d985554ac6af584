"""The pure bench under CIMD's rules, with the broker Marta, whose clients are ALBA, BRIO and CIMA."""

from datetime import date

from tests.venue.support import BUY, CLIENTS, LIS_POST, LIS_PRE, MONDAY, OWN, SELL, SSTI_POST, Bench, bond, member, px
from venue.market.depth import shown_depth
from venue.model.auction import AuctionKind, OpenAuction
from venue.model.messages import Announcement
from venue.model.order_commands import OrderChanged
from venue.model.voice import Broker, EnterForClient, RegisterVoiceTrade
from venue.reference.participant import Account, Capacity
from venue.rulebooks.cimd import CIMD

M = 1_000_000
SSTI_PRE = M
MARTA = Broker("marta", "the client asked", frozenset({"ALBA", "BRIO", "CIMA"}))
FIRMS = ("ALBA", "BRIO", "CIMA", "DUNA", "EBRO")


def client(code, **terms):
    def account(number, capacity):
        instructions = {"settlement_bic": f"{code}ESMMXXX", "settlement_account": f"{code}-{number}"}
        return Account(code=number, capacity=capacity, **instructions)

    accounts = {OWN: account(OWN, Capacity.OWN), CLIENTS: account(CLIENTS, Capacity.CLIENTS)}
    return member(code, accounts=accounts, **terms)


INSTRUMENTS = (
    bond("LIQUID", liquid=True, ssti_pre=SSTI_PRE, lis_pre=LIS_PRE, ssti_post=SSTI_POST, lis_post=LIS_POST),
    bond("STATE", sovereign=True),
    bond("SHORT", maturity_date=date(2031, 12, 20)),
)


class CimdBench(Bench):
    def __init__(self, *extra, rules=CIMD, clock=MONDAY, **limits):
        super().__init__(*INSTRUMENTS, *map(client, FIRMS), *extra, rules=rules, clock=clock, **limits)

    def call(self, symbol="BOND", price=None, until="10:30", **terms):
        """An auction: at a fixed price, if one is given."""
        kind = AuctionKind.VARIABLE if price is None else AuctionKind.FIXED
        return self.do(OpenAuction(symbol, kind, self.time(until), px(price), **terms))

    def enter(self, firm, side, quantity, price, symbol="BOND", **more):
        self.do(EnterForClient(MARTA, firm, symbol, side, quantity, px(price), **more))
        return self.current(self.told(OrderChanged)[0].order)

    def register(self, quantity=M, price=100, symbol="BOND", seller="ALBA", buyer="BRIO", **more):
        self.do(RegisterVoiceTrade(MARTA, symbol, quantity, px(price), seller, buyer, **more))
        return self.trades[-1]

    def screen(self, symbol="BOND"):
        """The bids and the offers that participants see, as prices and volumes."""
        return [[level[:2] for level in shown_depth(self.listing(symbol), side, 20)] for side in (BUY, SELL)]

    def standing(self):
        trades = (trade for trade in self.trades if not trade.cancelled)
        return [(trade.buyer.member, trade.seller.member, trade.deal.quantity, trade.deal.price) for trade in trades]

    def news(self, firm="DUNA"):
        return "\n".join(event.text for event in self.heard_by(firm) if isinstance(event, Announcement))

    def noted(self, kind):
        return [body for each, _, _, body in self.journal.notes if each == kind]
