"""A trade's terms as FIX fields, written once for both fills and every copy."""

from typing import Final

from gateway.fix.builder import MessageBuilder
from gateway.fix.tags import Tag
from gateway.fix.timestamps import date_text
from gateway.fix.writer import field, plain
from gateway.translate.fields import ISIN, execution_id
from venue.common.side import Side
from venue.common.units import CASH_SCALE, PRICE_SCALE, cash_text
from venue.model.trade import Deal
from venue.reference.instrument import Product

_CONDITIONAL: Final = "conditional on the issue's admission to trading"  # SEND Smart 4.5
_NOT_PAID_FOR: Final = frozenset({Product.FUTURE.value, Product.SWAP.value})
_builder: Final = MessageBuilder()


class DealText:
    def __init__(self, deal: Deal) -> None:
        figures, buy_back = deal.figures, deal.buy_back
        principal, accrued, rate = figures.principal, figures.accrued, figures.yield_rate
        self.deal = deal
        self.number = str(deal.number)
        self.revision = deal.revision
        _builder.text(Tag.SECONDARY_EXEC_ID, self.number)
        if deal.isin:
            _builder.text(Tag.SECURITY_ID, deal.isin)
            _builder.text(Tag.SECURITY_ID_SOURCE, ISIN)
        _builder.number(Tag.LAST_QTY, deal.quantity)
        _builder.decimal(Tag.LAST_PX, deal.price, PRICE_SCALE)
        _builder.text(Tag.LAST_MKT, deal.mic)
        _builder.text(Tag.TRADE_DATE, date_text(deal.trade_date))
        _builder.text(Tag.SETTL_DATE, date_text(deal.value_date))
        if rate is not None:
            _builder.decimal(Tag.YIELD, rate, PRICE_SCALE)
        if deal.in_yield:
            _builder.decimal(Tag.LAST_PAR_PX, figures.price, PRICE_SCALE)
        self.shared = _builder.take().decode("latin-1")
        self.gross = _cash(Tag.GROSS_TRADE_AMT, principal)
        self.accrued = "" if accrued is None else _cash(Tag.ACCRUED_INTEREST_AMT, accrued)
        self.net = "" if deal.product in _NOT_PAID_FOR else _cash(Tag.NET_MONEY, principal + (accrued or 0))
        self.fill = f"{self.shared}{self.gross}{self.accrued}{self.net}".encode("latin-1")
        self.legs = ""
        if buy_back is not None:
            start, end = cash_text(buy_back.start_cash), cash_text(buy_back.end_cash)
            self.legs = field(Tag.START_CASH, start) + field(Tag.END_CASH, end)
        self._remark = _CONDITIONAL if deal.conditional else ""

    def execution_id(self, side: Side) -> str:
        return execution_id(self.number, side, self.revision)

    def earlier_execution(self, side: Side) -> str:
        return field(Tag.EXEC_REF_ID, execution_id(self.number, side, self.revision - 1)) if self.revision else ""

    def remark(self, text: str) -> str:
        return field(Tag.TEXT, plain(text) if text else self._remark)


def _cash(tag: int, cents: int) -> str:
    _builder.decimal(tag, cents, CASH_SCALE, False)
    return _builder.take().decode("latin-1")
