"""QuickFIX's validation is really on, and the venue's own rejections pass it."""

import pytest

from tests.interop.engine import BEGIN_STRINGS, DICTIONARIES, Initiator


def test_a_stock_dictionary_rejects_the_codes_that_a_session_opts_in_to(unstarted, tmp_path):
    unstarted.edit("sessions", "NOVA", rulebook_codes="yes")
    with unstarted, Initiator(tmp_path, unstarted.fix_port, "FIX.4.4", "stock", ["NOVA"]) as initiator:
        nova, terms = initiator.members["NOVA"], ("NOVA", "NOVA", 100000, 101, "RIOS33")
        nova.report(*terms)
        nova.report(*terms, f"856=0|828=24|527={nova.expect('35=AE|573=0')[527]}")
        assert not nova.drain("35=AE")
        assert ["49=NOVA|35=3|371=828|373=5" in reject for reject in initiator.rejects] == [True]


@pytest.mark.parametrize("dictionaries", DICTIONARIES)
@pytest.mark.parametrize("version", BEGIN_STRINGS)
def test_the_venues_rejections_are_themselves_sound(unstarted, tmp_path, version, dictionaries):
    unstarted.edit("sessions", "NOVAFEED", version=version, max_messages_per_second="3")
    with unstarted, Initiator(tmp_path, unstarted.fix_port, version, dictionaries, ["NOVAFEED"]) as initiator:
        feed = initiator.members["NOVAFEED"]
        feed.send("x", "320=L")
        feed.expect("35=3|371=559|373=1")
        feed.send("H", "11=O|55=OB36|54=1")
        feed.expect("35=j|380=6|379=O")
        for _ in range(20):
            feed.send("B", "148=Hello|33=1|58=Hello")
        assert {reject[380] for reject in feed.drain("35=j")} == {"3", "0" if version == "FIX.4.4" else "8"}
        assert {reject[49] for reject in initiator.rejects} == {"LONJA"}
