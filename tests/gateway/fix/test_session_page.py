"""docs/fix-session.md shows the table that the code runs on."""

import re
from pathlib import Path

from gateway.fix.session.states import TRANSITIONS, State, Trigger

PAGE = (Path(__file__).parents[3] / "docs" / "fix-session.md").read_text("utf-8")


def table(start):
    """The heading and the rows of the table that starts so, as lists of cells."""
    lines = PAGE[PAGE.index(start) :].partition("\n\n")[0].splitlines()
    heading, _, *rows = ([cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines)
    return heading, rows


def test_the_pages_table_is_the_codes():
    (_, *states), rows = table("| Trigger | `")
    shown = {state: {} for state in State}
    for trigger, *cells in rows:
        for before, after in zip(states, cells, strict=True):
            if after:
                shown[State[before]][Trigger[trigger]] = State[after]
    assert shown == TRANSITIONS


def test_the_diagram_has_an_arrow_for_each_change_of_state():
    drawn = {(State[before], State[after]) for before, after in re.findall(r"(\w+) --> (\w+)", PAGE)}
    assert drawn == {
        (before, after) for before, row in TRANSITIONS.items() for after in row.values() if after != before
    }


def test_the_page_explains_every_state_and_every_trigger():
    for start, names in (("| State | What", State), ("| Trigger | When", Trigger)):
        _, rows = table(start)
        assert [name for name, _ in rows] == [each.name for each in names]
