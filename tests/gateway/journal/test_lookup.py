"""What the trading thread reads is the same wherever a fact has got to on its way into the view."""

import json
import sqlite3
from contextlib import closing
from datetime import date

import pytest

from gateway.journal.batch import Sealed
from gateway.journal.frame import FrameHeader
from gateway.journal.log import read_batches, segments
from gateway.journal.reader import JournalReader
from gateway.journal.view import view_path
from gateway.translate.router import id_key
from tests.support.member import decode
from venue.model.records import Note
from venue.model.store import Changes

DAY = 86_400


def order(rig, own_id, side=1, price=100, more="", comp_id="ALBA"):
    rig.send(comp_id, "D", f"11={own_id}|55=OB36|54={side}|60=<now>|38=1000|40=2|44={price}|{more}")


def status(rig, own_id):
    rig.send("ALBA", "H", f"11={own_id}|55=OB36|54=1")
    return rig.turn()[-1]


def in_the_open_turn(rig):
    pass


def sealed(rig):
    rig.core.finish()


def indexed(rig):
    rig.turn(), rig.journal.settle(), rig.turn()
    assert not rig.lookup._unindexed


def restarted(rig):
    rig.turn(), rig.restart()


def caught_up_from_the_log(rig):
    rig.turn(), rig.stop(), view_path(rig.data).unlink(), rig.start()


STAGES = [in_the_open_turn, sealed, indexed, restarted, caught_up_from_the_log]


@pytest.mark.parametrize("stage", STAGES)
def test_orders_trades_and_ids_are_found_at_every_stage(rig, stage):
    order(rig, 'A"ñ\\'), order(rig, "B", side=2, comp_id="BRIO"), order(rig, "REFUSED", price=-1)
    stage(rig)
    lookup = rig.lookup
    found = lookup.order_named(id_key("ALBA", 11, 'A"ñ\\'))
    assert (found.client_id, found.filled) == ('A"ñ\\', 1000) and lookup.order(found.number) == found
    [trade] = lookup.latest_trades(lookup.day, "OB36")
    assert trade.deal.quantity == 1000 and lookup.trade(trade.deal.number) == trade
    assert lookup.order_named(id_key("ALBA", 11, "REFUSED")) is None and lookup.order(found.number + 9) is None
    assert [
        lookup.claim(key) for key in (id_key("ALBA", 11, "REFUSED"), id_key("BRIO", 11, "B"), id_key("ALBA", 11, "B"))
    ] == [False, False, True]


@pytest.mark.parametrize("stage", STAGES[1:])
def test_a_newer_state_hides_the_one_in_the_view(rig, stage):
    order(rig, "A"), indexed(rig), order(rig, "B", side=2, comp_id="BRIO")
    stage(rig)
    assert rig.lookup.order_named(id_key("ALBA", 11, "A")).filled == 1000


@pytest.mark.parametrize("stage", STAGES[1:])
def test_a_resend_runs_on_from_the_view_into_what_is_newer(rig, stage):
    order(rig, "A"), indexed(rig), order(rig, "B")
    stage(rig)
    names, wanted = [], 2
    while stored := decode(rig.lookup.sent("ALBA", 0, wanted)):
        names += [message[11] for message in stored if int(message[34]) >= wanted]
        wanted = int(stored[-1][34]) + 1
    assert names == ["A", "B"] and rig.lookup.sent("ALBA", 1, 1) == b""


@pytest.mark.parametrize("restart", [False, True])
def test_an_id_is_free_the_next_day_unless_its_order_is_still_open(rig, restart):
    order(rig, "DAY"), order(rig, "WEEK", more="59=6|432=20261228"), rig.turn(DAY), rig.turn()
    if restart:
        rig.restart()
    order(rig, "DAY"), order(rig, "WEEK"), order(rig, "DAY")
    assert [reply[103] for reply in rig.turn() if reply[35] == "8"] == [None, "6", "6"]


def test_the_view_forgets_finished_orders_after_four_days_and_keeps_open_ones(rig):
    order(rig, "DAY"), order(rig, "MONTH", more="59=6|432=20270115"), rig.turn(4 * DAY), indexed(rig)
    assert "39=C" in status(rig, "DAY")
    rig.turn(DAY), indexed(rig)
    assert "39=8" in status(rig, "DAY") and "39=0" in status(rig, "MONTH")
    with closing(sqlite3.connect(view_path(rig.data))) as view:
        assert view.execute("SELECT count(*) FROM orders UNION ALL SELECT count(*) FROM ids").fetchall() == [(1,), (1,)]


def long_notes(rig):
    """Twelve of 200 kB, of two kinds by turns. A batch is closed once it has 512 KiB of them, so at its third."""
    context = rig.core.venue.context
    for number in range(12):
        context.output.note(("even", "odd")[number % 2], [number, "ñ" * 100_000])
    return [Note("odd", context.clock.today, context.clock.now, [number, "ñ" * 100_000]) for number in range(1, 12, 2)]


@pytest.mark.parametrize("stage", STAGES)
def test_the_notes_of_a_turn_are_found_whole_and_in_order_at_every_stage(rig, stage):
    odd = long_notes(rig)
    stage(rig)
    assert rig.lookup.notes("odd", odd[0].day) == odd
    assert rig.lookup.notes("odd", odd[0].day.replace(day=22)) == rig.lookup.notes("other", odd[0].day) == []


def test_notes_are_cut_into_batches_between_one_note_and_the_next(rig):
    long_notes(rig)
    numbers = [[note[3][0] for note in json.loads(batch.notes)] for batch in rig.core.finish().batches]
    assert numbers == [[0, 1, 2], [3, 4, 5], [6, 7, 8], [9, 10, 11]]


def test_a_note_that_is_longer_than_a_batch_stays_in_one_piece(rig):
    context = rig.core.venue.context
    context.output.note("long", "x" * 600_000), context.output.note("long", "y")
    notes = [[note[3] for note in json.loads(batch.notes)] for batch in rig.core.finish().batches]
    assert notes == [["x" * 600_000], ["y"]]


def test_inputs_and_events_are_cut_into_batches_as_notes_are():
    events = [json.dumps([number, "x" * 200_000]).encode() for number in range(7)]
    batches = Sealed(0, date(2026, 12, 21), Changes(), {}, [], [b"[1]", b'"two"'], events).pack(1)
    assert [json.loads(batch.inputs) for batch in batches] == [[[1], "two"], [], []]
    assert [[event[0] for event in json.loads(batch.events)] for batch in batches] == [[0, 1, 2], [3, 4, 5], [6]]


def test_the_two_seals_of_a_turn_that_passes_midnight_are_one_commit_in_the_new_days_file(rig):
    before = rig.journal.last_batch
    order(rig, "A"), rig.begin(DAY), rig.turn()
    batches = list(read_batches(rig.data, before))
    assert [(batch.day, batch.continues) for batch in batches] == [("2026-12-21", True), ("2026-12-22", False)]
    assert segments(rig.data)[-1][:2] == (before + 1, date(2026, 12, 22))


def test_notes_are_found_once_each_while_the_view_holds_only_some_of_their_batches(rig):
    odd = long_notes(rig)
    batches = rig.core.finish().batches
    indexer = rig.journal.indexer
    add, indexer.add = indexer.add, lambda frames: add(frames[:2])
    rig.journal.commit(batches), indexer.wait_for(batches[1].number), rig.turn()
    with JournalReader(rig.data) as reader:
        assert reader.notes("odd", odd[0].day) == rig.lookup.notes("odd", odd[0].day) == odd
    rig.restart()
    assert rig.lookup.notes("odd", odd[0].day) == odd


def large_turn(rig):
    for number in range(4500):
        order(rig, f"N{number}")
    outcome = rig.core.finish()
    assert len(outcome.batches) >= 3
    return outcome


def test_a_large_turn_is_cut_into_batches_that_add_up(rig):
    rig.commit(large_turn(rig)), rig.restart()
    assert len(list(rig.lookup.open_orders())) == 4500
    rig.send("ALBA", "2", "7=1|16=0")
    assert [reply[11] for reply in rig.turn() if reply[35] == "8"] == [f"N{number}" for number in range(4500)]


def test_a_large_turn_that_fails_at_its_last_batch_leaves_nothing(rig, monkeypatch):
    outcome, before = large_turn(rig), rig.journal.last_batch
    pack, room = FrameHeader.pack, outcome.batches[1:]

    def pack_while_there_is_room(header, offset):
        if not room:
            raise OSError("no room")
        room.pop()
        return pack(header, offset)

    with monkeypatch.context() as patch, pytest.raises(Exception, match="cannot be written: no room"):
        patch.setattr(FrameHeader, "pack", pack_while_there_is_room)
        rig.commit(outcome)
    rig.restart()
    assert not list(rig.lookup.open_orders()) and rig.core.sessions["ALBA"].fix.next_in == 1
    assert len(list(read_batches(rig.data, before))) == 1  # the restart's own
