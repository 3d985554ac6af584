"""What a back office does: ask for a report, read a record by the annex, and wait for the outbox."""

import csv
import io
import time
from datetime import date
from xml.etree import ElementTree

from gateway.back_office import write_report
from gateway.config import load_config
from gateway.journal.reader import JournalReader
from tests.support.member import BUY, SELL

MONDAY, TUESDAY, WEDNESDAY = date(2026, 12, 21), date(2026, 12, 22), date(2026, 12, 23)
MILLION = 1_000_000
NAMESPACE = "{urn:iso:std:iso:20022:tech:xsd:sese.023.001.11}"

# SEND Smart, Annex I, column L, in the annex's order.
ANNEX = {
    name: int(width)
    for name, width in (
        field.split(":")
        for field in """segment:2 entered_by:4 platform:4 product:2 isin:12 date:8 hour:8 side:1 sign:1 price:10
        coupon_percent:8 coupon_cash:15 indicator:1 nominal:15 cash:15 type:2 value_date:8 depository:11 number:9
        depository_number:35 member:4 order_date:8 order:9 reference:16 external:15 counterparty:4 end_date:8
        end_cash:15 account:5 bic:11 settlement_account:35 ccv:20 state:1 t2s:1 settled_nominal:15 settled_cash:15
        buy_back:1 mic:4 end_number:35 end_price:10 timestamp:24 instructed:1 csd:11 deferral:4 conditional:1
        filler:8""".split()  # noqa: SIM905
    )
}


def report(venue, name, format, member="", day=MONDAY):
    out = io.BytesIO()
    write_report(out, load_config(venue.config), venue.data, name, day, format, member)
    return out.getvalue()


def rows(venue, name, member="", day=MONDAY):
    return list(csv.DictReader(io.StringIO(report(venue, name, "csv", member, day).decode(), newline="")))


def records(content):
    """Each record's fields, without the spaces that fill them."""
    lines = content.decode("latin-1").splitlines()
    assert all(len(line) == 452 == sum(ANNEX.values()) for line in lines)
    streams = map(io.StringIO, lines)
    return [{name: stream.read(width).rstrip(" ") for name, width in ANNEX.items()} for stream in streams]


def negsend(venue, member, day=MONDAY):
    return records(report(venue, "trades", "negsend", member, day))


def pick(table, names):
    return [tuple(row[name] for name in names.split()) for row in table]


def leaves(file):
    """Each path under the message with its text, in the document's order."""

    def walk(element, path):
        for child in element:
            name = path + child.tag.removeprefix(NAMESPACE)
            yield from (
                walk(child, name + "/") if len(child) else [(name, " ".join([*child.attrib.values(), child.text]))]
            )

    document = ElementTree.parse(file).getroot()
    assert [document.tag, document[0].tag] == [NAMESPACE + "Document", NAMESPACE + "SctiesSttlmTxInstr"]
    return dict(walk(document[0], ""))


def trade(seller, buyer, selling="", buying="", quantity=1_000_000, price=99.5, symbol="OB36"):
    """One book trade, with more fields on either order. Returns its number."""
    seller.order(SELL, quantity, price, symbol, selling)
    return int(buyer.expect(f"150=F|11={buyer.order(BUY, quantity, price, symbol, buying)[11]}")[527])


def propose(maker, symbol, bid, offer, size, quote_id="Q"):
    maker.send("S", f"117={quote_id}|55={symbol}|537=1|132={bid}|133={offer}|134={size}|135={size}")
    assert "297=0" in maker.expect(f"35=AI|117={quote_id}")


def accept(member, side, quantity, price, symbol, more=""):
    """Returns the trade's number."""
    return int(member.expect(f"150=F|11={member.order(side, quantity, price, symbol, f'59=3|{more}')[11]}")[527])


def sell_buy_back(broker, start_cash, end_cash, more=""):
    """ALBA sells 1,000,000 of RIOS33 to BRIO until 15 January."""
    terms, legs = f"856=0|917=20270115|{more}", f"921={start_cash}|922={end_cash}"
    assert "939=0" in broker.report("ALBA", "BRIO", 1_000_000, 101, "RIOS33", terms, legs)


def eventually(look):
    deadline = time.monotonic() + 30
    while not (found := look()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def due(venue):
    """The keys of all that the clerk has still to write."""

    def keys(state):
        ended = state.clearing.end_of_day.files_due.rows if state.clearing else ()
        tables = state.trading.settlement.waiting, state.trading_day.files_due, state.trading.register.revisions
        return [*(key for table in tables for key in table.rows), *ended]

    return venue.operate(lambda _: venue._engine.perform(lambda: keys(venue._engine.core.venue)))


def outbox(venue):
    """Its files, once nothing is due."""
    eventually(lambda: not due(venue))
    return sorted(path for path in (venue.data / "outbox").rglob("*") if path.is_file())


def day_files(venue, day="2026-12-21"):
    return {file.name: file.read_bytes() for file in outbox(venue) if file.parent.name == day}


def settlement_notes(venue, day=MONDAY):
    with JournalReader(venue.data) as journal:
        return [note.body for note in journal.notes("settlement", day)]
