"""An error once a command has begun stops the venue unanswered. One before that costs only its message."""

import pytest

from gateway.translate.router import TooLateToRefuse
from tests.support.member import BUY
from tests.support.venue import Harness
from venue.common.refusal import Reason, Refusal
from venue.common.units import HOUR
from venue.model.order_commands import NewOrder, OrderChanged
from venue.model.quoting import Propose
from venue.model.supervision import Halt

ORDER = "11=O|55=OB36|54=1|60=<now>|38=1000|40=2|44=100"
ENTRY = "55=OT36|132=99.9|133=100.1|134=10000000|135=10000000"


class Bug(Exception):
    pass


def bug(*_):
    raise Bug


def refusal(*_):
    raise Refusal(Reason.OTHER, "too late")


def in_a_turn(venue, change):
    engine = venue._engine
    venue.operate(lambda _: engine.perform(lambda: change(engine.core)))


def break_command(venue, kind):
    """It fails before it has any event to show."""
    in_a_turn(venue, lambda core: core.venue._handlers.update({kind: bug}))


def check_stopped(venue, member, error=Bug):
    assert member.read(0.2) is None
    with pytest.raises(error):
        venue.stop()


def test_an_error_in_an_order_stops_the_venue_and_a_restart_knows_nothing_of_it(venue):
    alba = venue.log_on("ALBA")
    break_command(venue, NewOrder)
    alba.send("D", ORDER)
    check_stopped(venue, alba)
    venue.start()
    alba = venue.log_on("ALBA")
    alba.send("D", ORDER)
    assert "150=0" in alba.expect("11=O")


def test_an_error_in_an_entry_of_a_mass_quote_stops_the_venue(tmp_path):
    with Harness(tmp_path, "medip") as venue:
        alba = venue.log_on("ALBA")
        break_command(venue, Propose)
        alba.send("i", f"117=M|296=1|302=1|304=1|295=1|299=P|{ENTRY}")
        check_stopped(venue, alba)


def test_an_error_in_an_operators_action_stops_the_venue(venue):
    alba = venue.log_on("ALBA")
    break_command(venue, Halt)
    assert venue.http("POST", "/api/instruments/OB36/halt", {"reason": "news"})[0] == 503
    check_stopped(venue, alba)


def test_an_error_in_a_long_answer_stops_the_venue(venue):
    alba = venue.log_on("ALBA")
    in_a_turn(venue, lambda core: setattr(core.sessions["ALBA"], "job", (bug() for _ in range(1))))
    alba.send("1", "112=T")
    check_stopped(venue, alba)


def test_a_refusal_while_the_results_are_written_stops_the_venue(venue):
    alba = venue.log_on("ALBA")
    in_a_turn(venue, lambda core: core.router.on(OrderChanged, refusal))
    alba.send("D", ORDER)
    check_stopped(venue, alba, TooLateToRefuse)


def test_a_refusal_from_a_timer_is_not_taken_for_the_operators_answer(venue):
    alba = venue.log_on("ALBA")
    in_a_turn(venue, lambda core: core.venue.context.schedule.at(core.venue.context.clock.now + HOUR, refusal))
    assert venue.http("POST", "/api/clock", {"to": "2026-12-21T12:00"})[0] == 503
    check_stopped(venue, alba, TooLateToRefuse)


def test_an_error_before_any_command_costs_only_that_message(venue):
    alba = venue.log_on("ALBA")
    in_a_turn(venue, lambda core: setattr(core.router.routes["H"], "handle", bug))
    alba.send("H", "11=O|55=OB36|54=1")
    assert "could not process" in alba.expect("35=j")[58]
    assert "150=0" in alba.order(BUY, 1000, 100)
