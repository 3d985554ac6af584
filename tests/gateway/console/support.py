"""Short ways to call the API in tests."""

import http.client
import json
import re
import time

from tests.support.member import party, serial


def get(venue, path, user="ops"):
    status, reply = venue.http("GET", path, user=user)
    assert status == 200, reply
    return reply


def post(venue, path, user="ops", **body):
    status, reply = venue.http("POST", path, body, user)
    assert status == 200, reply
    return reply


def act(venue, path, **body):
    return post(venue, f"/api/{path}", reason="as agreed", **body)


def metric(venue, name):
    text = venue.http("GET", "/metrics")[1].decode()
    return float(re.search(rf"^lonja_{re.escape(name)} (.+)$", text, re.MULTILINE)[1])


def rows(venue, path, user="ops"):
    return get(venue, path, user)["rows"]


def refusal(venue, path, user="ops", **body):
    status, reply = venue.http("POST", path, body, user)
    assert status >= 400, reply
    return status, reply["error"]


def propose(maker, symbol, bid, offer, size=10_000_000, more=""):
    own_id = f"Q{next(serial)}"
    maker.send("S", f"117={own_id}|{more}|55={symbol}|132={bid}|133={offer}|134={size}|135={size}")
    return maker.expect(f"35=AI|117={own_id}|297=0")


def send_bytes(venue, method, path, body=None, headers=(), user="ops"):
    """The status, the headers and the JSON, for a request that `venue.http` is too well behaved to make."""
    token = venue.http("POST", "/api/login", {"username": user, "password": f"{user}-secret"}, None)[1]["token"]
    connection = http.client.HTTPConnection("127.0.0.1", venue.http_port, timeout=10)
    try:
        connection.request(method, path, body, {"Authorization": f"Bearer {token}", **dict(headers)})
        reply = connection.getresponse()
        content = reply.read()
        return reply.status, reply.headers, json.loads(content) if "json" in reply.headers["Content-Type"] else content
    finally:
        connection.close()


def eventually(check):
    for _ in range(100):
        if result := check():
            return result
        time.sleep(0.1)
    raise AssertionError("it never happened")


def request_quote(member, destination, symbol="OB36", more="537=0"):
    own_id = f"R{next(serial)}"
    member.send("R", f"131={own_id}|146=1|55={symbol}|54=1|38=1000000|{more}|453=1|{party(destination, 17)}")
    return member.expect(f"35=AI|131={own_id}|297=0")


def clock(venue, to):
    post(venue, "/api/clock", to=to)


def enter_price(venue, symbol, kind, price, **more):
    post(venue, "/api/prices", prices=[{"symbol": symbol, "kind": kind, "price": price, **more}])


def deposit(venue, member, quantity, **how):
    body = {"group": "financial", "reason": "received"} | how
    post(venue, "/api/collateral/deposit", member=member, quantity=quantity, **body)


def register(seller, buyer, quantity, price, symbol):
    """A trade that is agreed outside the book, and confirmed by both."""
    assert "939=0" in seller.report(seller.comp_id, buyer.comp_id, quantity, price, symbol)
    alleged = buyer.expect("35=AE|856=1")
    assert "939=0" in buyer.report(seller.comp_id, buyer.comp_id, quantity, price, symbol, f"856=2|572={alleged[571]}")


def pick(found, **wanted):
    """The one row with these values."""
    (row,) = [row for row in found if wanted.items() <= row.items()]
    return row


class TwoNodes:
    """What the API needs of a cluster."""

    def __init__(self):
        self.leader, self.quorum, self.asked = "a", True, []

    def status(self):
        roles = {name: "leader" if name == self.leader else "standby" for name in "ab"}
        nodes = [{"node": name, "role": role, "lag": 0, "seen_seconds_ago": 0.2} for name, role in roles.items()]
        return {"node": "a", "role": roles["a"], "leader": self.leader, "lag": 0, "quorum": self.quorum, "nodes": nodes}

    async def switch_over(self, operator, reason, key):
        self.leader = "b"
        self.asked.append((operator, reason))
