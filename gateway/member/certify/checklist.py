"""The steps, in order, by the workflow that selects them."""

from collections.abc import Awaitable, Callable, Sequence
from typing import Final, NamedTuple

from gateway.common.errors import LonjaError
from gateway.member.certify import session_steps as session
from gateway.member.certify import trading_steps as trading
from gateway.member.certify.bench import Bench

LOGON: Final = "logon"


class Step(NamedTuple):
    workflow: str
    title: str
    run: Callable[[Bench], Awaitable[None]]


CHECKLIST: Final = (
    Step(LOGON, "Log on", session.log_on),
    Step("heartbeat", "Send heartbeats", session.heartbeat),
    Step("heartbeat", "Answer a TestRequest", session.answer_test_request),
    Step("recovery", "Ask for a lost message", session.ask_for_resend),
    Step("recovery", "Resend a lost message", session.resend),
    Step("recovery", "Log out and reconnect", session.reconnect),
    Step("orders", "Enter an order", trading.enter_order),
    Step("orders", "Replace an order", trading.replace_order),
    Step("orders", "Cancel an order", trading.cancel_order),
    Step("orders", "Take a fill", trading.fill_order),
    Step("rfq", "Ask for a quote and accept it", trading.ask_for_quote),
    Step("quoting", "Answer a request with a quote", trading.answer_with_quote),
    Step("bilateral", "Report a trade", trading.report_trade),
    Step("bilateral", "Accept a report", trading.accept_report),
    Step("market-data", "Follow the book", trading.follow_the_book),
)
WORKFLOWS: Final = tuple(dict.fromkeys(step.workflow for step in CHECKLIST if step.workflow != LOGON))


def select(only: Sequence[str], skip: Sequence[str]) -> frozenset[str]:
    """Each text is one name, or several with commas. The logon is always among them."""
    wanted, unwanted = ({name.strip().lower() for text in texts for name in text.split(",")} for texts in (only, skip))
    if unknown := (wanted - {LOGON} | unwanted) - set(WORKFLOWS):
        raise LonjaError(f"{min(unknown)!r} is no workflow to choose: they are {', '.join(WORKFLOWS)}")
    return frozenset((wanted or set(WORKFLOWS)) - unwanted | {LOGON})
