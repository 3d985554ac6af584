"""An action that is sent again with its key happens once."""

import json
from concurrent.futures import ThreadPoolExecutor

import msgspec
import pytest

from gateway.console.routes import ROUTES
from gateway.console.routing import Done
from gateway.journal import receipts
from gateway.journal.committer import LocalCommitter
from gateway.journal.receipts import ActionKey, Receipts
from tests.gateway.console.support import get, post, rows, send_bytes
from venue.model.store import Store

SAMPLE = "meff"
DEPOSIT = "/api/collateral/deposit"
WIRE = {"member": "BRIO", "group": "financial", "quantity": 1_000_000, "reason": "wire 77"}


def send(venue, key, path=DEPOSIT, body=WIRE, user="ops"):
    return venue.http("POST", path, body, user, {"Idempotency-Key": key})


def deposited(venue):
    return [row["quantity"] for row in rows(venue, "/api/collateral")]


def test_a_repeat_gets_the_first_answer_and_does_nothing_even_after_a_restart(venue):
    assert send(venue, "k1") == send(venue, "k1") == (200, {"warning": None})
    venue.restart()
    reordered = json.dumps(dict(reversed(WIRE.items())), indent=2)
    status, headers, _ = send_bytes(venue, "POST", DEPOSIT, reordered, {"Idempotency-Key": "k1"})
    assert (status, headers["Idempotent-Replayed"]) == (200, "true")
    assert (deposited(venue), len(rows(venue, "/api/audit"))) == (["1000000.00"], 1)
    send(venue, "k2")
    assert deposited(venue) == ["2000000.00"]


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("/api/settlement-prices", {"symbol": "FIBXF7", "price": 1200}),
        ("/api/series", {"underlying": "VELA", "product": "CALL", "expiry": "2027-02-03", "strike": 24.35}),
        ("/api/clock", {"to": "2027-01-05T10:00"}),
    ],
    ids=["a warning", "a new symbol", "more days than a key is kept"],
)
def test_all_that_the_first_answer_said_is_said_again(venue, path, body):
    first = send(venue, "k", path, body)
    venue.restart()
    assert first[0] == 200 and send(venue, "k", path, body) == first


def test_a_receipt_is_in_the_commit_of_its_action(venue, monkeypatch):
    commits, commit = [], LocalCommitter.commit

    def watched(committer, batches):
        commits.append(b"".join(batch.live + batch.notes for batch in batches))
        return commit(committer, batches)

    monkeypatch.setattr(LocalCommitter, "commit", watched)
    send(venue, "k1")
    (found,) = [each for each in commits if b"receipt/ops k1" in each]
    assert b"MoveCollateral" in found


def test_many_that_are_under_way_at_once_act_once(venue):
    get(venue, "/api/status")
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda _: send(venue, "k1")[0], range(8))) == [200] * 8
    assert deposited(venue) == ["1000000.00"]


def test_a_key_serves_one_request_of_one_operator(venue):
    send(venue, "k1")
    for path, body in [(DEPOSIT, WIRE | {"quantity": 5}), ("/api/collateral/release", WIRE)]:
        status, reply = send(venue, "k1", path, body)
        assert (status, "used for another request" in reply["error"]) == (422, True)
    venue.edit("operators", "watch", role="supervisor")
    post(venue, "/api/config/reload")
    send(venue, "k1", user="watch")
    assert deposited(venue) == ["2000000.00"]


def test_another_file_is_another_request(venue):
    def upload(price):
        content = f"symbol,kind,price\nVELA,close,{price}\n"
        return send_bytes(venue, "POST", "/api/prices/import", content, {"Idempotency-Key": "k1"})[0]

    assert [upload(24), upload(24), upload(25)] == [200, 200, 422]
    assert len(rows(venue, "/api/audit")) == 1


def test_a_refusal_does_not_use_its_key_up(venue):
    assert send(venue, "k1", "/api/collateral/release")[0] == 422
    send(venue, "k2")
    assert (send(venue, "k1", "/api/collateral/release")[0], deposited(venue)) == (200, [])


@pytest.mark.parametrize("key", ["", "two words", "é", "k" * 256], ids=["empty", "space", "accent", "long"])
def test_a_key_that_cannot_be_kept_is_refused(venue, key):
    status, reply = send(venue, key)
    assert (status, "Idempotency-Key" in reply["error"], deposited(venue)) == (400, True, [])


def test_every_action_takes_a_key_and_the_document_says_so(venue):
    paths = get(venue, "/api/openapi.json")["paths"]
    posts = {path: item["post"] for path, item in paths.items() if "post" in item}
    without = [path for path, each in posts.items() if "Idempotency-Key" not in str(each["parameters"])]
    assert [path for path in without if not path.endswith("/preview")] == ["/api/login", "/api/logout"]


def test_only_actions_that_are_safe_to_run_again_answer_with_more_than_done():
    found = [route.path for route in ROUTES if route.acts and route.gives is not Done]
    assert found == ["/api/desk/import", "/api/series"]


def test_receipts_are_bounded_by_age_number_and_size_for_each_operator(monkeypatch):
    def keep(operator, key, answer="", later=1):
        now.append(now[-1] + later)
        kept.keep(operator, ActionKey(key, "same"), "", answer)

    def stored():
        return {name: msgspec.json.encode(record) for name, record in store.changes.live.items() if record}

    def left():
        return [name.removeprefix("receipt/") for name in sorted(stored())]

    now, store = [0], Store()
    kept = Receipts(store)
    monkeypatch.setattr(receipts, "wall_time", lambda: now[-1])
    monkeypatch.setattr(receipts, "MOST_RECEIPTS", 2)
    monkeypatch.setattr(receipts, "MOST_CHARACTERS", 10)
    keep("ops", "a")
    for key in "zyx":
        keep("feed", key, "four")
    assert left() == ["feed x", "feed y", "ops a"]
    restarted = Store(stored())
    restarted.changes, kept = store.changes, Receipts(restarted)
    keep("feed", "w", "six...")
    assert left() == ["feed w", "feed x", "ops a"]
    keep("feed", "v", "five.")
    assert left() == ["feed v", "ops a"]
    keep("feed", "u", later=receipts.KEPT)
    assert left() == ["feed u", "feed v"]
