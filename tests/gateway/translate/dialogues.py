"""What members say, beyond the orders and reports of tests/support/member.py."""

import re

from tests.support.member import BUY, party, serial

ILLIQUID = "RIOS33"  # in units of 100,000, with a reference price of 101.43


def change(member, msg_type, report, more=""):
    """Cancels (F) or replaces (G) the order of an ExecutionReport, and returns the answer."""
    own_id = f"C{next(serial)}"
    member.send(msg_type, f"11={own_id}|41={report[11]}|55={report[55]}|54={report[54]}|60=<now>|{more}")
    return member.expect(f"11={own_id}")


def request_quote(member, *destinations, side=BUY, quantity=5000, symbol="OB36", more="", acting_for=""):
    """Returns the acknowledgement, or the refusal."""
    own_id = f"R{next(serial)}"
    named = [party(code, 17) for code in destinations] + [party(acting_for)] * bool(acting_for)
    member.send(
        "R", f"131={own_id}|146=1|55={symbol}|54={side}|38={quantity}|{more}|453={len(named)}|{'|'.join(named)}"
    )
    return member.expect(f"131={own_id}")


def quote(member, request, price, more=""):
    own_id = f"Q{next(serial)}"
    tag = 133 if request[54] == str(BUY) else 132
    member.send("S", f"131={request[131]}|117={own_id}|55={request[55]}|{tag}={price}|{more}")
    return member.expect(f"35=AI|117={own_id}")


def respond(member, quote_id, more="694=1", symbol="OB36"):
    """Returns the fill, or the QuoteStatusReport."""
    own_id = f"J{next(serial)}"
    member.send("AJ", f"693={own_id}|117={quote_id}|55={symbol}|{more}")
    return member.expect(f"693={own_id}")


def report(member, seller, buyer, more="856=0", quantity=100_000, price=101, symbol=ILLIQUID, sides=""):
    return member.report(seller, buyer, quantity, price, symbol, more, sides)


def watch(member, symbol="OB36", depth=0, types="012", updates=True, more="265=1"):
    """Returns the snapshot, or the refusal."""
    own_id = f"V{next(serial)}"
    wanted = "|".join(f"269={kind}" for kind in types)
    member.send("V", f"262={own_id}|263={updates:d}|264={depth}|{more}|267={len(types)}|{wanted}|146=1|55={symbol}")
    return member.expect(f"262={own_id}")


def look_up(member, more="569=0"):
    """Returns the acknowledgement and the reports."""
    own_id = f"L{next(serial)}"
    member.send("AD", f"568={own_id}|{more}")
    return member.expect(f"35=AQ|568={own_id}"), member.drain(f"35=AE|568={own_id}")


def never_read(member, *words):
    member.drain()
    return not set(words) & set(re.findall(r"\w+", repr(member.seen)))
