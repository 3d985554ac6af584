from collections import Counter
from datetime import date
from decimal import Decimal
from random import Random
from xml.etree import ElementTree

import pytest
import simplefix

from gateway.config import load_config
from tools.bench.chart import PERCENTILES, Series, draw
from tools.bench.errors import BenchError
from tools.bench.flow import Flow
from tools.bench.house import house_with
from tools.bench.latency import Latencies, delays, schedule
from tools.bench.measure import Measure, at_least, at_most
from tools.bench.report import Report
from tools.bench.rig import QUICK
from tools.bench.setting import Setting, write_config
from tools.bench.wire import Encoder, Tally, check_accepted, check_reports

MS = 10**6


def wire(text):
    return text.replace("|", "\x01").encode()


def play(requests, book):
    """A naive venue. It fails on a cancel or replace of an order that is not open, and returns the trade count."""
    trades = 0
    for session, msg_type, body in requests:
        order = dict(field.split("=") for field in body.split("|")[:-1])
        if msg_type != "D":
            old = book.pop((session, order["41"]))
            assert (old["55"], old["54"]) == (order["55"], order["54"])
        if msg_type == "F":
            continue
        sign = 1 if order["54"] == "1" else -1
        opposite = [key for key, other in book.items() if other["55"] == order["55"] and other["54"] != order["54"]]
        best = min(opposite, key=lambda key: sign * Decimal(book[key]["44"]), default=None)
        if best and sign * Decimal(book[best]["44"]) <= sign * Decimal(order["44"]):
            assert best[0] % 2 != session % 2
            assert book.pop(best)["38"] == order["38"]
            trades += 1
        else:
            book[session, order["11"]] = order
    return trades


@pytest.mark.parametrize("seed", range(5))
def test_the_mixed_flow_keeps_the_book_steady_however_the_sessions_interleave(seed):
    flow, book = Flow(["A", "B"], 4, seed), {}
    assert play(flow.resting(40).requests, book) == 0
    script = flow.mixed(500)
    turns = Random(seed).sample(range(4), 4)
    one_session_after_another = sorted(script.requests, key=lambda request: turns[request[0]])
    assert play(one_session_after_another, book) == script.trades == 50
    assert len(book) == 40
    assert Counter(request[1] for request in script.requests) == {"D": 250, "F": 150, "G": 100}


def test_frames_are_numbered_and_summed_as_simplefix_does():
    encoder, parser = Encoder("T000"), simplefix.FixParser()
    for number, (_, msg_type, body) in enumerate(Flow(["A"], 2).resting(10).requests, 1):
        [frame] = encoder.encode([(msg_type, body)])
        parser.append_buffer(frame)
        message = parser.get_message()
        assert (message.encode(), int(message.get(34))) == (frame, number)


def test_answers_are_counted_wherever_the_stream_is_cut():
    stream = wire("35=8|150=0|10=1|35=8|150=F|10=2|35=8|150=4|10=3|35=AI|297=0|10=4|35=0|1150=9|10=5|")
    for size in range(1, len(stream) + 1):
        tally = Tally()
        for start in range(0, len(stream), size):
            tally.add(stream[start : start + size])
        assert tally.answers == 3


@pytest.mark.parametrize("refusal", ["35=3", "35=9", "35=j", "35=8|150=8", "35=AI|297=5"])
def test_a_refusal_spoils_the_run_and_is_quoted(refusal):
    accepted = "8=FIX.4.4|35=8|150=0|10=1|8=FIX.4.4|35=AI|297=0|10=2|"
    with pytest.raises(BenchError, match="58=no good"):
        check_accepted("T000", wire(f"{accepted}8=FIX.4.4|{refusal}|58=no good|10=3|"))


@pytest.mark.parametrize(("answers", "fills"), [(1, 2), (3, 2), (2, 4), (4, 0)])
def test_a_missing_or_extra_report_spoils_the_run(answers, fills):
    streams = [wire("35=8|150=0|35=8|150=F|")] * 2
    check_reports(streams, 2, 2)
    with pytest.raises(BenchError, match="2 of 150=0, 2 of 150=F"):
        check_reports(streams, answers, fills)


def test_the_schedule_spaces_the_whole_flow_evenly():
    assert schedule([0, 1, 1, 0], 2, rate=1000) == [[0, 3 * MS], [MS, 2 * MS]]
    assert schedule([0] * 5, 1, rate=4000) == [[0, 0, MS // 2, MS // 2, MS]]


def test_a_stall_counts_against_every_message_that_fell_due_in_it():
    [due] = schedule([0] * 1000, 1, rate=1000)
    prompt = [(due[index] + MS, index + 1) for index in range(900)]
    times = Latencies(delays(due, [*prompt, (1000 * MS, 1000)]))  # the last hundred wait 100, 99, ... 1 ms
    assert [times.micros(at) for at in (50, 95, 99, 100)] == pytest.approx([1000, 50_000, 90_000, 100_000], rel=0.002)


def test_the_generated_configuration_loads(tmp_path):
    write_config(Setting(instruments=30, sessions=4, subscribers=3), tmp_path / "config")
    assert len(load_config(tmp_path / "config").sessions) == 4 + 3 + 1


def test_the_clearing_house_has_its_positions_and_ends_a_new_day_each_time(tmp_path):
    with house_with(2000, tmp_path) as house:
        positions = house.clearing.ledger.everything()
        assert Counter(Counter(each.holder for each in positions).values()) == {50: 40}
        assert sum(each.contract.symbol.startswith("F") for each in positions) == 15 * 40
        assert sum(each.net for each in positions) == sum(each.cost for each in positions) == 0
        house.end_day(), house.end_day(), house.margin()
        assert house.clearing.end_of_day.last_day == date(2026, 12, 22)
        assert len(house.clearing.risk.portfolios()) == 40


def test_missed_targets_and_failed_rows_reach_the_table(tmp_path):
    measures = [Measure("Rate", "msg/s", 290, 100, "peer", at_least(3)), Measure("Cost", "µs", 5, 4, "x", at_most(1.3))]
    Report(QUICK, {}, {"some": measures}, {"quotes": "refused"}).write(tmp_path)
    note, _, _, _, *lines = (tmp_path / "results.md").read_text().strip().splitlines()
    assert note.startswith("Quick run")
    assert [line.split("|")[-2].strip() for line in lines] == ["missed", "met", "failed"]


def test_the_chart_draws_the_slower_curve_higher():
    series = [Series(f"<{micros}>", 1000, 500, dict.fromkeys(PERCENTILES, micros)) for micros in (100, 2000)]
    curves = ElementTree.fromstring(draw(series)).findall("{*}polyline")
    fast, slow = (float(curve.get("points").rpartition(",")[2]) for curve in curves)
    assert slow < fast
