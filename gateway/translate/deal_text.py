"""A trade's terms as FIX fields, written once for both fills and every copy."""

from typing import Final

from gateway.fix.framing import SOH
from gateway.fix.tags import Tag
from gateway.fix.timestamps import date_text
from gateway.fix.writer import field, plain
from gateway.translate.fields import ISIN, execution_id, price_text
from venue.post_trade.trade import Deal
from venue.side import Side
from venue.units import cash_text

_CONDITIONAL: Final = "conditional on the issue's admission to trading"  # SEND Smart 4.5


class DealText:
    def __init__(self, deal: Deal) -> None:
        figures, buy_back = deal.figures, deal.buy_back
        principal, accrued, rate = figures.principal, figures.accrued, figures.yield_rate
        self.deal = deal
        self.number = str(deal.number)
        self.revision = deal.revision
        self.shared = (
            f"{Tag.SECONDARY_EXEC_ID}={self.number}{SOH}"
            f"{Tag.SECURITY_ID}={deal.isin}{SOH}"
            f"{Tag.SECURITY_ID_SOURCE}={ISIN}{SOH}"
            f"{Tag.LAST_QTY}={deal.quantity}{SOH}"
            f"{Tag.LAST_PX}={price_text(deal.price)}{SOH}"
            f"{Tag.LAST_MKT}={deal.mic}{SOH}"
            f"{Tag.TRADE_DATE}={date_text(deal.trade_date)}{SOH}"
            f"{Tag.SETTL_DATE}={date_text(deal.value_date)}{SOH}"
            f"{'' if rate is None else field(Tag.YIELD, price_text(rate))}"
            f"{field(Tag.LAST_PAR_PX, price_text(figures.price)) if deal.in_yield else ''}"
        )
        self.gross = f"{Tag.GROSS_TRADE_AMT}={cash_text(principal)}{SOH}"
        self.accrued = "" if accrued is None else f"{Tag.ACCRUED_INTEREST_AMT}={cash_text(accrued)}{SOH}"
        self.net = f"{Tag.NET_MONEY}={cash_text(principal + (accrued or 0))}{SOH}"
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
