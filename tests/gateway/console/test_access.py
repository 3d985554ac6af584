import asyncio
import re
import ssl
import urllib.request
from contextlib import contextmanager

import pytest
import trustme
from argon2 import PasswordHasher

from gateway.config.settings import Operator, OperatorRole
from gateway.console.access import IDLE_SECONDS, LIFE_SECONDS, LOGINS_AT_ONCE, Access
from gateway.console.errors import HttpError
from gateway.console.routes import ROUTES
from tests.gateway.console.support import TwoNodes, get, post, send_bytes

API = [(route.method, re.sub(r"{\w+}", "1", route.path)) for route in ROUTES if route.path.startswith("/api/")]
CHANGES = [path for method, path in API if method == "POST" and path not in ("/api/login", "/api/logout")]


def test_every_api_route_but_login_needs_a_token(venue):
    for method, path in [*API, ("GET", "/api/openapi.json"), ("GET", "/api/nothing")]:
        if path != "/api/login":
            status, reply = venue.http(method, path, user=None, headers={"Authorization": "Bearer guess"})
            assert (status, "sign in" in reply["error"]) == (401, True), path


def test_a_viewer_sees_but_changes_nothing(venue):
    assert {venue.http("POST", path, {}, "watch")[0] for path in CHANGES} == {403}
    assert get(venue, "/api/audit", "watch")["rows"] == []


def test_a_wrong_name_and_a_wrong_password_get_the_same_answer(venue):
    answers = [venue.http("POST", "/api/login", {"username": name, "password": "no"}, None) for name in ("ops", "who")]
    assert answers == [(401, {"error": "wrong user name or password"})] * 2


def test_signing_out_ends_the_token(venue):
    post(venue, "/api/logout")
    assert venue.http("GET", "/api/sessions")[0] == 401


def test_a_new_role_holds_at_once(venue):
    venue.edit("operators", "ops", role="viewer")
    post(venue, "/api/config/reload")
    assert venue.http("POST", "/api/instruments/OB36/halt", {})[0] == 403


def test_a_request_from_another_site_is_refused(venue):
    def halt(**headers):
        return venue.http("POST", "/api/instruments/OB36/halt", {}, headers=headers)[0]

    assert halt(Origin="https://elsewhere.example") == halt(Origin="null") == 403
    assert halt(**{"Sec-Fetch-Site": "cross-site"}) == 403
    assert halt(Origin=f"http://127.0.0.1:{venue.http_port}") == 200


def test_the_page_has_a_strict_policy_and_no_cookie(venue):
    status, headers, page = send_bytes(venue, "GET", "/")
    assert status == 200 and b"<html" in page and "Set-Cookie" not in headers
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert "unsafe" not in headers["Content-Security-Policy"]


def test_bad_bodies_are_refused_with_their_cause(venue):
    band = "/api/instruments/OB36/band"
    for path, body, status, cause in [
        (band, b"reference=1", 400, "Invalid JSON"),
        (band, b"\xff\xfe", 400, "Invalid JSON"),
        (band, b"[]", 400, "object"),
        (band, b'{"reason": ' + b"[" * 30_000, 400, "recursion"),
        (band, b" " * 70_000, 413, "at most"),
        (band, b'{"reference": NaN}', 400, "reference"),
        (band, b'{"reference": "1e999999999"}', 400, "reference"),
        (band, b'{"width": "1e-999999999"}', 400, "decimals"),
        (band, b'{"reference": true}', 400, "reference"),
        (band, b'{"refrence": 100}', 400, "refrence"),
        (band, b'{"reason": "\\ud800"}', 400, "Invalid JSON"),
        (band, b"{}", 422, "give a reference"),
        (band, b'{"width": 101}', 422, "at most 100"),
        ("/api/instruments/NOPE/halt", b"", 404, "NOPE"),
        ("/api/firms/NOPE/cancel-orders", b"", 404, "NOPE"),
        ("/api/sessions/NOPE/disable", b"", 404, "NOPE"),
        ("/api/trades/" + "9" * 30 + "/cancel", b'{"reason": "x"}', 404, "no trade"),
        ("/api/trades/1/cancel", b'{"reason": " "}', 400, "reason"),
        ("/api/sessions/ALBA/sequence-numbers", b'{"next_in": "7"}', 400, "next_in"),
        ("/api/clock", b'{"to": "soon"}', 400, "not a time"),
        ("/api/clock", b'{"to": "2026-12-21T10:00"}', 409, "only forward"),
        ("/api/nothing", b"", 404, "no such route"),
        ("/api/sessions", b"", 405, "GET"),
    ]:
        answer, _, reply = send_bytes(venue, "POST", path, body)
        assert (answer, cause in reply["error"]) == (status, True), (path, body[:40], reply)
    assert get(venue, "/api/audit")["rows"] == []


def test_bad_queries_are_refused(venue):
    for path in ("/public/trades?date=soon", "/api/trades?limit=0", "/api/messages?cursor=x", "/api/audit?dat=1"):
        status, reply = venue.http("GET", path)
        assert status == 400 and re.search(r"\?(\w+)", path)[1] in reply["error"]


@contextmanager
def standing_by(venue):
    node = venue._node
    engine, node.engine, node.why_not_ready, node.cluster = node.engine, None, "standby", TwoNodes()
    yield node.cluster
    node.engine, node.cluster = engine, None


def test_a_standby_signs_in_and_switches_over_but_shows_no_market(venue):
    assert venue.http("GET", "/api/cluster")[0] == 404
    with standing_by(venue) as cluster:
        for path in ("/healthz", "/api/sessions", "/api/trades/1", "/api/audit?date=2026-12-21", "/public/trades"):
            status, reply = venue.http("GET", path)
            assert status == 503 and "standby" in reply["error"], path
        assert get(venue, "/api/status")["why_not_ready"] == "standby"
        assert b"lonja_ready 0" in get(venue, "/metrics", None)
        post(venue, "/api/cluster/switchover", reason="maintenance")
        assert cluster.asked == [("ops", "maintenance")] and get(venue, "/api/cluster")["leader"] == "b"
        cluster.quorum = False
        assert "quorum" in get(venue, "/api/health")["alerts"][0]["text"]


def test_the_port_speaks_tls(unstarted):
    authority, trusting = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(trusting)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(unstarted.config / "http.pem")
    unstarted.add_settings('certificate = "http.pem"\nprivate_key = "http.pem"')
    unstarted.start()
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=trusting))
    with opener.open(f"https://127.0.0.1:{unstarted.http_port}/healthz") as reply:
        assert "max-age" in reply.headers["Strict-Transport-Security"]


class Office:
    def __init__(self):
        self.now = 0.0
        self.set_password("right")
        self.access = Access(lambda: self.operators, lambda: self.now)

    def set_password(self, password):
        hashed = PasswordHasher(1, 8, 1).hash(password)
        self.operators = {"ops": Operator(username="ops", role=OperatorRole.SUPERVISOR, password_hash=hashed)}

    def sign_in(self, password="right", address="here"):
        return self.access.sign_in(address, "ops", password)


async def test_a_token_expires_when_idle_and_when_old():
    office = Office()
    idle, used = await office.sign_in(), await office.sign_in()
    while office.now < LIFE_SECONDS:
        assert office.access.operator(used).username == "ops"
        if office.now == 2 * IDLE_SECONDS:
            with pytest.raises(HttpError, match="expired"):
                office.access.operator(idle)
        office.now += IDLE_SECONDS
    office.access.operator(used)
    office.now += 1
    with pytest.raises(HttpError, match="expired"):
        office.access.operator(used)


async def test_a_new_password_signs_the_operator_out():
    office = Office()
    token = await office.sign_in()
    office.set_password("another")
    with pytest.raises(HttpError, match="expired"):
        office.access.operator(token)


async def test_guessing_is_throttled_without_locking_the_owner_out():
    office = Office()
    guesses = [asyncio.create_task(office.sign_in("wrong")) for _ in range(LOGINS_AT_ONCE + 1)]
    with pytest.raises(HttpError, match="too many"):
        await guesses[-1]
    assert await office.sign_in(address="elsewhere")
    assert not guesses[-2].done()
    for guess in guesses:
        guess.cancel()
    await asyncio.gather(*guesses, return_exceptions=True)
