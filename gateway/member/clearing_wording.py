"""The clearing house's replies, a line each."""

from collections.abc import Callable
from typing import Final

from gateway.fix.message import Fields, Message
from gateway.fix.tags import MsgType, Tag
from gateway.member.figures import amount, day, joined
from gateway.translate.fields import EXECUTING_FIRM, read_party
from gateway.translate.parties import CLEARING_FIRM

_AMOUNTS: Final = {  # by PosAmtType
    "FMTM": "variation margin",
    "PREM": "premium",
    "CASH": "settled in cash",
    "CRES": "other cash",
    "SETL": "cash on delivery",
    "VADJ": "cash on delivery",
}
_FINAL: Final = "1"  # SettlPriceType (731)
_DO_NOT_EXERCISE: Final = "2"  # PosTransType (709)


def _position(report: Message) -> list[str]:
    held, is_final = _quantities(report, "FIN"), report.get(Tag.SETTL_PRICE_TYPE) == _FINAL
    sizes = [f"{side} {amount(size)}" for side, size in zip(("long", "short"), held, strict=True) if size != "0"]
    exercised, assigned = _quantities(report, "EX")[0], _quantities(report, "AS")[1]
    cash = [
        f"{_AMOUNTS.get(entry.get(Tag.POS_AMT_TYPE), 'cash')} {amount(entry.get(Tag.POS_AMT))}"
        for entry in report.group(Tag.NO_POS_AMT)
        if is_final or float(entry.get(Tag.POS_AMT))
    ]
    delivery = day(report.get(Tag.DELIVERY_DATE))
    return [
        joined(
            f"{_account(report)} {report.get(Tag.SYMBOL)}: {' and '.join(sizes) or 'flat'}",
            "" if exercised == "0" else f"{amount(exercised)} {'exercised' if is_final else 'to be exercised'}",
            "" if assigned == "0" else f"{amount(assigned)} assigned",
            delivery and f"for delivery on {delivery}",
            report.get(Tag.SECURITY_DESC) and f"from {report.get(Tag.SECURITY_DESC)}",
            *cash,
            report.get(Tag.TEXT),
        )
    ]


def _instruction(report: Message) -> list[str]:
    title = f"{_account(report)} {report.get(Tag.SYMBOL)}"
    if [entry.get(Tag.POS_TYPE) for entry in report.group(Tag.NO_POSITIONS)] != ["EX"]:
        return [f"{title}: the position has been changed, or its delivery notified"]
    count, verb = _quantities(report, "EX")[0], "not " * (report.get(Tag.POS_TRANS_TYPE) == _DO_NOT_EXERCISE)
    news = "the instruction is withdrawn" if count == "0" else f"{amount(count)} {verb}to be exercised today"
    return [f"{title}: {news}"]


def _collateral(report: Message) -> list[str]:
    required, excess = amount(report.get(Tag.CASH_OUTSTANDING)), report.get(Tag.MARGIN_EXCESS)
    if report.get(Tag.TEXT) == "call":
        return [f"Margin call outstanding: {required}" if float(excess) else "No margin call is outstanding"]
    if report.get(Tag.TEXT).startswith("net-cash"):
        _, statement, state = report.get(Tag.TEXT).split(maxsplit=2)
        way = "to pay" if excess.startswith("-") else "to receive"
        left, due = amount(excess.lstrip("-")), day(report.get(Tag.SETTL_DATE))
        return [f"Net cash of {day(statement)}: {left} {way} on {due}, {state}"]
    if clearer := read_party(report, CLEARING_FIRM):
        what = report.get(Tag.TEXT)
        figures = f" {amount(report.get(Tag.TOTAL_NET_VALUE))}, used {required}" if what == "limit" else ""
        return [f"{_account(report)} with {clearer}: {what}{figures}"]
    balance = f"lacking {amount(excess[1:])}" if excess.startswith("-") else f"excess {amount(excess)}"
    title = f"{_account(report)} {report.get(Tag.TEXT)}: required {required}"
    return [joined(title, f"held {amount(report.get(Tag.TOTAL_NET_VALUE))}", balance)]


def _call(request: Message) -> list[str]:
    due = request.get(Tag.EXPIRE_TIME)
    owed = f"{amount(request.get(Tag.MARGIN_EXCESS).lstrip('-'))} {request.get(Tag.CURRENCY)}"
    return [joined(f"Margin call: {owed}", request.get(Tag.TEXT), due and f"due on {day(due[:8])} at {due[9:14]} UTC")]


def _found(ack: Message) -> list[str]:
    return [f"Positions: {ack.get(Tag.TOTAL_NUM_POS_REPORTS) or 0}"]


def _account(report: Fields) -> str:
    return f"{read_party(report, EXECUTING_FIRM)} {report.get(Tag.ACCOUNT)}".strip()


def _quantities(report: Fields, kind: str) -> tuple[str, str]:
    entries = (entry for entry in report.group(Tag.NO_POSITIONS) if entry.get(Tag.POS_TYPE) == kind)
    return next(((entry.get(Tag.LONG_QTY), entry.get(Tag.SHORT_QTY)) for entry in entries), ("0", "0"))


WORDINGS: Final[dict[str, Callable[[Message], list[str]]]] = {
    MsgType.ASSIGNMENT_REPORT: _position,
    MsgType.COLLATERAL_INQUIRY_ACK: lambda ack: ["Guarantees, in euros:"],
    MsgType.COLLATERAL_REPORT: _collateral,
    MsgType.COLLATERAL_REQUEST: _call,
    MsgType.POSITION_MAINTENANCE_REPORT: _instruction,
    MsgType.POSITION_REPORT: _position,
    MsgType.REQUEST_FOR_POSITIONS_ACK: _found,
}
