"""Asks a venue all that it will tell. The answers are kept whole, and the tests choose which parts are facts."""

from typing import Any

from tests.support.member import party
from tests.support.served import Firm, Served
from tools.journal_fixtures.folders import table

# A route that the market lacks is refused, and so left out.
LIVE = """
    sessions firms suspensions changed-hours rfqs bilateral-reports referrals client-bids deferrals auctions
    allocations waivers reviews instruction-requests desk/positions underlyings series?held=true positions
    open-interest exercise-instructions give-ups delivery-notices corporate-actions deliveries fails clearing-members
    margins guarantees collateral power-disruption end-of-day end-of-day/summaries defaults default-resources status
"""
DAILY = """
    /api/trades /api/audit /api/settlement-batches /api/auction-results /api/compliance /api/breaches
    /api/review-decisions /api/reassignments /api/late-settlements /api/failures /api/desk/trades /api/desk/discretion
    /public/trades /public/quotes /public/prices /public/aggregates /public/settlement-prices
"""


def collect(venue: Served) -> dict[str, Any]:
    sessions = [comp_id for comp_id, row in venue.sessions().items() if row["enabled"]]
    firms = venue.log_on(*sessions)
    inquiries = {firm.comp_id: _inquire(firm) for firm in firms}
    numbers = venue.sessions()
    resends = {firm.comp_id: list(map(repr, firm.resend(numbers[firm.comp_id]["next_out"] - 1))) for firm in firms}
    venue.hang_up()
    replies = {path: venue.http(path) for path in _paths(venue)}
    return {
        "clock": venue.now.isoformat(),
        "passwords": venue.passwords,
        "http": {path: answer for path, (status, answer) in replies.items() if status == 200},
        "trades_report": venue.run("report", "trades", "--date", venue.today),
        "resends": resends,
        "inquiries": inquiries,
    }


def _inquire(firm: Firm) -> list[dict[str, Any]]:
    venue = firm.venue
    if venue.sessions()[firm.comp_id]["kind"] != "trading":
        return []
    period = f"580=2|75={venue.days[0]:%Y%m%d}|75={venue.today:%Y%m%d}"
    questions = [("AF", "584=<id>|585=7"), ("AD", f"568=<id>|569=0|{period}"), ("AD", "568=<id>|569=2")]
    if venue.http("/api/positions")[0] == 200:
        questions.append(("AN", f"710=<id>|724=0|453=1|{party(firm.code)}|1=*|581=3|715=<today>|60=<time>"))
    return [
        {"type": kind, "body": body, "replies": list(map(repr, firm.inquire(kind, body)))} for kind, body in questions
    ]


def _paths(venue: Served) -> list[str]:
    symbols = {row["symbol"] for row in table(venue, "instruments")}
    symbols |= {row["symbol"] for day in venue.days for row in venue.rows(f"/api/trades?date={day}")}
    paths = [f"/api/{route}" for route in LIVE.split()]
    paths += [f"/api/instruments/{symbol}{part}" for symbol in sorted(symbols) for part in ("", "/orders", "/screen")]
    daily = DAILY.split() + [f"/api/reports/{report}" for report in venue.get("/api/reports")]
    return paths + [f"{route}?date={day}" for route in daily for day in venue.days]
