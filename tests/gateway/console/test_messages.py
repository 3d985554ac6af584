from datetime import date

import pytest

from gateway.console.search import Search
from gateway.console.workers import Pace
from gateway.journal.reader import JournalReader
from tests.gateway.console.support import get
from tests.support.member import BUY, SELL, cross


def values(message):
    return {field["tag"]: field["value"] for field in message["fields"]}


def found(venue, query):
    return get(venue, f"/api/messages?{query}")["rows"]


def test_a_message_is_decoded_and_has_no_password(venue):
    order = venue.log_on("ALBA").order(BUY, 1000, 99)
    (message,) = found(venue, f"cl_ord_id={order[11]}&direction=in")
    assert (message["name"], message["session"], message["sequence_number"]) == ("NewOrderSingle", "ALBA", "2")
    assert {"depth": 0, "tag": 54, "name": "Side", "value": "1", "meaning": "buy"} in message["fields"]
    assert len(found(venue, "type=A")) == 2 and "alba-secret" not in str(found(venue, "type=A"))
    assert found(venue, "text=alba-secret") == []


def test_each_filter_narrows_the_search(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    fill = cross(alba, brio, 1000, 100)
    venue.move_clock("2026-12-21T11:00")
    alba.drain()
    assert {message["session"] for message in found(venue, f"trade={fill[527]}")} == {"ALBA", "BRIO"}
    assert [message["type"] for message in found(venue, "session=BRIO")] == ["8", "8", "D", "A", "A"]
    assert [message["type"] for message in found(venue, "since=10:30")] == ["0", "1"]
    assert [message["type"] for message in found(venue, "since=10:30&heartbeats=false")] == ["1"]
    assert len(found(venue, "until=10:30&text=|150=F|")) == 2
    assert found(venue, "date=2026-12-18") == found(venue, f"cl_ord_id={fill[11][1:]}") == []


def test_an_orders_life_follows_it_through_new_ids(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    order = alba.order(BUY, 5000, 99)
    alba.order(BUY, 1000, 95)
    alba.send("G", f"11=second|41={order[11]}|55=OB36|54=1|60=<now>|38=5000|40=2|44=100")
    alba.expect("150=5")
    brio.order(SELL, 1000, 100)
    alba.send("F", "11=third|41=second|55=OB36|54=1|60=<now>|38=5000")
    alba.expect("150=4")
    for moment in ("2026-12-21T11:00", "2027-01-11T11:00"):
        venue.move_clock(moment)
        life = get(venue, f"/api/orders/{order[37]}/messages")["rows"]
        assert [message["type"] + values(message).get(150, "") for message in life] == [
            "D",
            "80",
            "G",
            "85",
            "8F",
            "F",
            "84",
        ]
    assert venue.http("GET", "/api/orders/999/messages")[0] == 404


@pytest.mark.parametrize("latest_first", [True, False])
def test_pages_add_up_to_the_whole_whatever_cuts_them_short(venue, latest_first):
    alba = venue.log_on("ALBA")
    for _ in range(20):
        alba.order(BUY, 1000, 99)
    alba.socket.sendall(b"".join(alba.encode("1", f"112={n}") for n in range(10)))
    alba.expect("112=9")
    day = date(2026, 12, 21)
    search = Search(day, day, b"", latest_first=latest_first)
    with JournalReader(venue.data) as reader:
        whole = list(reader.messages(day, day, latest_first=latest_first))
        for limit, budget in ((3, 60), (1000, 0)):
            pages, cursor = [], None
            while cursor or not pages:
                page, cursor = search.page(reader, Pace(lambda: False), cursor, limit, budget)
                pages.append(page)
            assert len(pages) > 10 and [message for page in pages for message in page] == whole
