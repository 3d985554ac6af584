"""The trading modes together, for whatever concerns them all."""

from collections.abc import Callable
from functools import partial

from venue.bilateral.desk import BilateralDesk
from venue.book.desk import OrderDesk
from venue.book.matching import Matching
from venue.book.restatement import restate
from venue.floor import Floor
from venue.post_trade.amendment import Amendments
from venue.post_trade.register import Register
from venue.post_trade.settlement import Settlement
from venue.rfq.desk import RfqDesk


class Desks:
    def __init__(self, floor: Floor) -> None:
        self.register = Register(floor)
        self.settlement = Settlement(floor)
        self.matching = Matching(floor, self.register)
        self.amendments = Amendments(floor, self.register, self.settlement, partial(restate, floor, self.matching))
        self.orders = OrderDesk(floor, self.matching)
        self.rfq = RfqDesk(floor, self.register)
        self.bilateral = BilateralDesk(floor, self.register, self.amendments)

    def end_negotiations(self, in_symbol: Callable[[str], bool], text: str) -> None:
        self.rfq.end_where(lambda request: in_symbol(request.symbol), text)
        self.bilateral.end_where(lambda report: in_symbol(report.terms.symbol), text)
