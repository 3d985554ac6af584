"""Report a sale that was agreed with another member, which then accepts it."""

import time

import quickfix as fix
from session import connect, entry, get, new_id, party


def side(code: str, firm: str) -> fix.Group:
    return entry(fix.NoSides(), fix.Side(code), fix.OrderID("NONE"), party(firm, fix.PartyRole_EXECUTING_FIRM))


with connect(__doc__) as member:
    report_id = new_id()
    member.send(
        fix.MsgType_TradeCaptureReport,
        fix.TradeReportID(report_id),
        fix.TradeReportType(fix.TradeReportType_SUBMIT),
        fix.PreviouslyReported(False),
        fix.Symbol("OB36"),
        fix.LastQty(5_000_000),  # a liquid issue trades bilaterally only in size
        fix.LastPx(100),
        fix.TradeDate(time.strftime("%Y%m%d")),
        fix.TransactTime(),
        side(fix.Side_SELL, "NOVA"),  # the seller reports
        side(fix.Side_BUY, "ALBA"),
    )
    member.expect(fix.MsgType_TradeCaptureReportAck, fix.TradeReportID(report_id), fix.TrdRptStatus(0))

    trade = member.expect(fix.MsgType_TradeCaptureReport, fix.TradeReportRefID(report_id), fix.MatchStatus("0"))
    print(f"Trade {get(trade, 527)}: sold {get(trade, 32)} at {get(trade, 31)}, for value on {get(trade, 64)}")
