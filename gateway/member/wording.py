"""The venue's replies, a line each."""

from collections.abc import Callable
from typing import Final

from gateway.fix.explain import explain
from gateway.fix.message import Fields, Message
from gateway.fix.tags import MsgType, Tag
from gateway.member import clearing_wording
from gateway.member.figures import amount, day, joined
from gateway.member.messages import AT_MARKET, PASS, Deal
from gateway.member.quotes import quoted_price
from gateway.member.readable import one_line
from gateway.translate import trade_capture
from gateway.translate.fields import CONTRA_FIRM, EXECUTING_FIRM, PRICE_TYPE_SPREAD, PRICE_TYPE_YIELD, SIDES, read_party
from gateway.translate.rfq import INDICATIVE

_ORDER_NEWS: Final = {"0": "Accepted", "4": "Cancelled", "5": "Replaced", "C": "Expired", "I": "Open"}  # by ExecType
_TRADE_NEWS: Final = {"F": "Trade", "G": "Corrected trade", "H": "Cancelled trade"}
_REPORT_NEWS: Final = {trade_capture.DECLINE: "Declined", trade_capture.CANCEL: "Withdrawn"}
_QUOTE_NEWS: Final = {"0": "is open", "6": "is withdrawn", "7": "has ended"}  # by QuoteStatus
_REJECTS: Final = frozenset(
    {MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT, MsgType.ORDER_CANCEL_REJECT, MsgType.MARKET_DATA_REQUEST_REJECT}
)
_REFUSED_BY: Final = {
    MsgType.EXECUTION_REPORT: (Tag.ORD_REJ_REASON, None),
    MsgType.ORDER_MASS_CANCEL_REPORT: (Tag.MASS_CANCEL_RESPONSE, "0"),
    MsgType.QUOTE_STATUS_REPORT: (Tag.QUOTE_STATUS, "5"),
    MsgType.TRADE_CAPTURE_REPORT_ACK: (Tag.TRD_RPT_STATUS, "1"),
    MsgType.TRADE_CAPTURE_REPORT_REQUEST_ACK: (Tag.TRADE_REQUEST_STATUS, "2"),
    MsgType.REQUEST_FOR_POSITIONS_ACK: (Tag.POS_REQ_STATUS, "2"),
    MsgType.POSITION_MAINTENANCE_REPORT: (Tag.POS_MAINT_STATUS, "2"),
    MsgType.COLLATERAL_INQUIRY_ACK: (Tag.COLL_INQUIRY_STATUS, "4"),
}
_NO_QUOTES: Final = "9"  # QuoteStatus (297)
_UNSUPPORTED_TYPE: Final = "3"  # BusinessRejectReason (380)
_OF_CLEARING: Final = frozenset({MsgType.COLLATERAL_INQUIRY, MsgType.REQUEST_FOR_POSITIONS})


def refusal(message: Message) -> str:
    """Why the venue refuses, if this is a refusal."""
    text = message.get(Tag.TEXT) or "no reason given"
    if message.type == MsgType.SECURITY_LIST and message.get(Tag.SECURITY_REQUEST_RESULT) != "0":
        return next((entry.get(Tag.TEXT) for entry in message.group(Tag.NO_RELATED_SYM)), "nothing is listed")
    if message.type == MsgType.QUOTE_REQUEST_REJECT:
        return "" if message.get(Tag.QUOTE_REQUEST_REJECT_REASON) == PASS else text
    if message.type == MsgType.MASS_QUOTE_ACKNOWLEDGEMENT:
        return message.get(Tag.TEXT)
    if message.type in _REFUSED_BY:
        tag, value = _REFUSED_BY[message.type]
        return text if message.get(tag) and value in (None, message.get(tag)) else ""
    if message.get(Tag.BUSINESS_REJECT_REASON) == _UNSUPPORTED_TYPE and message.get(Tag.REF_MSG_TYPE) in _OF_CLEARING:
        return "it has no clearing house, and so no positions, margin or exercise"
    return text if message.type in _REJECTS else ""


def describe(message: Message) -> list[str]:
    """The lines are not yet escaped."""
    wording = _WORDINGS.get(message.type)
    return wording(message) if wording else [one_line(explain(message.raw))]


def _execution(report: Message) -> list[str]:
    kind, side, symbol = report.get(Tag.EXEC_TYPE), SIDES.get(report.get(Tag.SIDE)), report.get(Tag.SYMBOL)
    if report.get(Tag.TOT_NUM_REPORTS) == "0":
        return ["No open orders"]
    if kind in _TRADE_NEWS:
        terms = f"{side} {amount(report.get(Tag.LAST_QTY))} {symbol} at {_price(report, report.get(Tag.LAST_PX))}"
        other = read_party(report, CONTRA_FIRM)
        left = "" if report.get(Tag.LEAVES_QTY) == "0" else f"{amount(report.get(Tag.LEAVES_QTY))} left"
        title = f"{_TRADE_NEWS[kind]} {report.get(Tag.SECONDARY_EXEC_ID)}: {terms}"
        return [joined(title, other and f"with {other}", left, report.get(Tag.TEXT)), _settlement(report, report)]
    limit = _price(report, report.get(Tag.PRICE)) if report.get(Tag.PRICE) else AT_MARKET
    terms = f"{side} {amount(report.get(Tag.ORDER_QTY))} {symbol} at {limit}"
    whole = report.get(Tag.EXEC_INST) and "all or none"
    value = report.get(Tag.SETTL_DATE) and f"for value {day(report.get(Tag.SETTL_DATE))}"
    filled = "" if report.get(Tag.CUM_QTY) == "0" else f"{amount(report.get(Tag.CUM_QTY))} filled"
    until = report.get(Tag.EXPIRE_DATE) and f"until {day(report.get(Tag.EXPIRE_DATE))}"
    title = f"{_ORDER_NEWS.get(kind, 'Changed')} order {report.get(Tag.ORDER_ID)}: {terms}"
    return [joined(title, filled, whole, value, until, report.get(Tag.TEXT))]


def _trade_capture(report: Message) -> list[str]:
    deal, side = Deal.of(report), report.group(Tag.NO_SIDES)[0]
    terms = f"{deal.quantity:,} {deal.symbol} at {_price(report, deal.price)}"
    terms = f"{deal.seller or 'a member'} sells {terms} to {deal.buyer or 'a member'}"
    if report.get(Tag.MATCH_STATUS) != "0":
        news = _REPORT_NEWS.get(report.get(Tag.TRADE_REPORT_TYPE), "Unanswered")
        return [joined(f"{news} report {report.get(Tag.TRADE_REPORT_ID)}: {terms}", side.get(Tag.TEXT))]
    title = f"{_TRADE_NEWS.get(report.get(Tag.EXEC_TYPE), 'Trade')} {report.get(Tag.SECONDARY_EXEC_ID)}: {terms}"
    deferred = "publication deferred" if report.get(Tag.PUBLISH_TRD_INDICATOR) == "N" else ""
    return [joined(title, deferred, side.get(Tag.TEXT)), _settlement(report, side)]


def _settlement(report: Message, cash: Fields) -> str:
    net, accrued = cash.get(Tag.NET_MONEY), cash.get(Tag.ACCRUED_INTEREST_AMT)
    price, rate = report.get(Tag.LAST_PAR_PX), report.get(Tag.YIELD)
    value_date = net and report.get(Tag.SETTL_DATE)  # nothing is paid for a future or a swap
    return "  " + joined(
        f"price {price}" if price else rate and f"yield {rate}%",
        accrued and f"accrued interest {amount(accrued)}",
        net and f"cash {amount(net)}",
        value_date and f"settles {day(value_date)}",
        f"on {report.get(Tag.LAST_MKT)}",
    )


def _quote(quote: Message) -> list[str]:
    verb = "bids" if quote.get(Tag.BID_PX) else "offers"
    terms = f"{amount(quote.get(Tag.ORDER_QTY))} {quote.get(Tag.SYMBOL)} at {_price(quote, quoted_price(quote))}"
    return [f"Quote {quote.get(Tag.QUOTE_ID)}: {read_party(quote, CONTRA_FIRM)} {verb} {terms}"]


def _screen_line(report: Message) -> list[str]:
    if report.get(Tag.QUOTE_STATUS) == _NO_QUOTES:
        return ["No quotes"]
    sides = [
        f"{verb} {amount(report.get(size))} at {report.get(price)}"
        for verb, price, size in (("bids", Tag.BID_PX, Tag.BID_SIZE), ("offers", Tag.OFFER_PX, Tag.OFFER_SIZE))
        if report.get(price)
    ]
    title = f"{report.get(Tag.SYMBOL)}: {read_party(report, EXECUTING_FIRM) or 'your firm'}"
    kind = "indicative" if report.get(Tag.QUOTE_TYPE) == INDICATIVE else ""
    return [joined(f"{title} {' and '.join(sides)}".strip(), kind, report.get(Tag.TEXT))]


def _quote_status(report: Message) -> list[str]:
    if report.get(Tag.QUOTE_STATUS_REQ_ID):
        return _screen_line(report)
    firm = read_party(report, CONTRA_FIRM)
    subject = f"{report.get(Tag.QUOTE_ID)} with {firm}" if firm else f"Request {report.get(Tag.QUOTE_ID)}"
    if not report.get(Tag.QUOTE_REQ_ID):
        subject = f"Quote {report.get(Tag.QUOTE_ID)} in {report.get(Tag.SYMBOL)}"
    return [joined(f"{subject} {_QUOTE_NEWS.get(report.get(Tag.QUOTE_STATUS), 'has changed')}", report.get(Tag.TEXT))]


def _interest(shown: Message) -> list[str]:
    if shown.get(Tag.IOI_REF_ID):
        return [f"Interest {shown.get(Tag.IOI_REF_ID)} is withdrawn"]
    size, price = shown.get(Tag.ORDER_QTY), shown.get(Tag.PRICE)
    terms = SIDES[shown.get(Tag.SIDE)], size and amount(size), shown.get(Tag.SYMBOL), price and f"at {price}"
    return [f"Interest {shown.get(Tag.IOI_ID)}: a client would {' '.join(filter(None, terms))}"]


def _security_list(message: Message) -> list[str]:
    return [_series(each) if each.get(Tag.CFI_CODE) else _security(each) for each in message.group(Tag.NO_RELATED_SYM)]


def _security(entry: Fields) -> str:
    return (
        f"{entry.get(Tag.SYMBOL):10} {entry.get(Tag.SECURITY_ID)}  {day(entry.get(Tag.MATURITY_DATE)):10}  "
        f"lot {amount(entry.get(Tag.ROUND_LOT) or '1'):>7}  {entry.get(Tag.TEXT):15}  {entry.get(Tag.ISSUER)}"
    )


def _series(entry: Fields) -> str:
    return (
        f"{entry.get(Tag.SYMBOL):23}  {day(entry.get(Tag.MATURITY_DATE)):10}  "
        f"x {amount(entry.get(Tag.CONTRACT_MULTIPLIER)):>9}  {entry.get(Tag.TEXT)}"
    )


def _price(message: Message, price: str) -> str:
    if message.get(Tag.PRICE_TYPE) == PRICE_TYPE_SPREAD:
        return f"a spread of {price} basis points"
    return f"a yield of {price}%" if message.get(Tag.PRICE_TYPE) == PRICE_TYPE_YIELD else price


_WORDINGS: Final[dict[str, Callable[[Message], list[str]]]] = {
    **clearing_wording.WORDINGS,
    MsgType.EXECUTION_REPORT: _execution,
    MsgType.IOI: _interest,
    MsgType.NEWS: lambda news: [
        news.get(Tag.HEADLINE),
        *(f"  {line.get(Tag.TEXT)}" for line in news.group(Tag.NO_LINES_OF_TEXT)),
    ],
    MsgType.ORDER_MASS_CANCEL_REPORT: lambda report: [f"Orders to cancel: {report.get(Tag.TOTAL_AFFECTED_ORDERS)}"],
    MsgType.QUOTE: _quote,
    MsgType.QUOTE_STATUS_REPORT: _quote_status,
    MsgType.QUOTE_REQUEST_REJECT: lambda decline: [f"Declined: {decline.get(Tag.TEXT)}"],
    MsgType.SECURITY_LIST: _security_list,
    MsgType.TRADE_CAPTURE_REPORT: _trade_capture,
    MsgType.TRADE_CAPTURE_REPORT_ACK: lambda ack: [f"Report {ack.get(Tag.TRADE_REPORT_ID)} received"],
    MsgType.TRADE_CAPTURE_REPORT_REQUEST_ACK: lambda ack: [f"Found: {ack.get(Tag.TOT_NUM_TRADE_REPORTS)}"],
}
