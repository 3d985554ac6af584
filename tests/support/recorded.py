"""Holds a venue to the facts that an earlier release stated about the same journal.

The record is never changed. Where a later release rightly answers otherwise, say so in the tables here.
"""

from collections import Counter

from tests.support.member import Reply, pairs
from tests.support.served import read_csv

# By route, the keys that are no facts of the journal: they are about the process, or are worked out on request.
NOT_FACTS = {
    "/api/status": "now alerts features",
    "/api/sessions": "address logged_on_at messages_in messages_out rate_in rate_out rejects last_disconnect next_out",
    "/api/audit": "action",  # its wording
    "/api/compliance": "earned_seconds",  # it runs on; the report has the days that have ended
    "/api/referrals": "deadline",  # an odd lot may be given one
    "/api/end-of-day": "files_due unpriced",
    "/api/positions": "price",
    "/api/collateral": "value",
    "/api/margins": "scan spreads offsets value required collateral uncovered",
    "/api/guarantees": "required value lacking",
    "/api/clearing-members": "uncovered excess",
}
# These may have more rows.
MAY_GROW = {"/api/audit", "/api/settlement-batches", "/api/reports/orders"}

_SELL_BUY_BACK = 28  # a trade's type
_FRAMING = {9, 10, 52}
_OF_THE_INQUIRY = _FRAMING | {34, 568, 584, 710, 721, 912}


def differences(then, now, where, ignored=(), may_grow=False):
    """Each fact of `then` that `now` lacks. An object may have gained keys, and a list may be in another order."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in sorted(then.keys() - set(ignored)):
            yield from differences(then[key], now.get(key, "<absent>"), f"{where}.{key}", ignored, may_grow)
    elif isinstance(then, list) and isinstance(now, list):
        lost, gained = _unmatched(then, now, lambda old, new: not any(differences(old, new, where, ignored)))
        if len(lost) == len(gained):
            for old, new in zip(lost, gained, strict=True):
                yield from differences(old, new, f"{where}[{then.index(old)}]", ignored)
        elif lost or not may_grow:
            yield f"{where} has lost {lost}, and gained {gained}"
    elif then != now:
        yield f"{where} was {then!r}, and is {now!r}"


def http_differences(venue, answers):
    for path, then in answers.items():
        if path == f"/public/quotes?date={venue.today}":
            continue  # the quotes of a request that is still open need not be public
        route, now = path.partition("?")[0], venue.get(path)
        if isinstance(then, str):
            then, now = read_csv(then), read_csv(now)
        elif route == "/api/settlement-batches":
            then = [batch for batch in then if batch["state"] == "written"]  # a start writes those that are owed
        elif route == "/public/trades":  # the release of format 1 published a price for a sell/buy-back
            then = [trade | {"price": None} if trade["type"] == _SELL_BUY_BACK else trade for trade in then]
        elif route.endswith("/orders"):
            yield from differences(_priority(then), _priority(now), f"the priority in {path}")
        yield from differences(then, now, path, NOT_FACTS.get(route, "").split(), route in MAY_GROW)


def report_differences(venue, then):
    now = venue.run("report", "trades", "--date", venue.today)
    return differences(read_csv(then), read_csv(now), "lonja report trades")


def resend_differences(firm, messages, last):
    """A resent message is the same, field for field."""
    then = [repr(_without(_FRAMING, _parsed(text))) for text in messages]
    now = [repr(_without(_FRAMING, reply)) for reply in firm.resend(last)]
    return differences(then, now, f"the resend to {firm.comp_id}")


def inquiry_differences(firm, inquiries):
    """An answer about orders, trades or positions may have gained fields."""
    for inquiry in inquiries:
        then = [_facts(_parsed(text)) for text in inquiry["replies"]]
        now = firm.inquire(inquiry["type"], inquiry["body"])
        lost, gained = _unmatched(then, now, lambda old, new: Counter(old.fields) <= Counter(new.fields))
        if lost or gained:
            yield f"the answer to {firm.comp_id}'s {inquiry['body']} has lost {lost}, and gained {gained}"


def _unmatched(then, now, is_same):
    lost, gained = [], list(now)
    for old in then:
        if (index := next((n for n, new in enumerate(gained) if is_same(old, new)), None)) is None:
            lost.append(old)
        else:
            del gained[index]
    return lost, gained


def _priority(orders):
    return " ".join(str(order["number"]) for order in orders["rows"])


def _facts(reply):
    ignored = set(_OF_THE_INQUIRY)
    if "35=AE|573=0" not in reply:
        ignored.add(60)  # it is the time of the answer, except in a trade
    if "423=9" in reply:
        ignored.add(6)  # the release of format 1 gave a yield as AvgPx
    return _without(ignored, reply)


def _parsed(text):
    return Reply([(int(tag), value) for tag, value in pairs(text)])


def _without(tags, reply):
    return Reply([(tag, value) for tag, value in reply.fields if tag not in tags])
