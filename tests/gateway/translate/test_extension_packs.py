"""A session without extension packs. tests/support/dictionary.py also holds every other test's messages to that."""

from contextlib import ExitStack

import pytest

from tests.gateway.translate.dialogues import request_quote, watch
from tests.support.member import cross, party
from tests.support.venue import Harness


@pytest.fixture
def plain(tmp_path):
    def start(sample="send"):
        harness = Harness(tmp_path, sample)
        for comp_id in ("NOVA", "NOVA5"):
            harness.edit("sessions", comp_id, extension_packs="no")
        return stack.enter_context(harness)

    with ExitStack() as stack:
        yield start


def test_a_snapshot_loses_only_the_field_that_the_engine_lacks(plain):
    venue = plain()
    nova, duna = venue.log_on("NOVA5", "DUNA")
    cross(nova, duna, 1000, 100)
    narrow, whole = watch(nova), watch(duna)
    assert whole[779] and narrow[779] is None
    assert narrow.fields[-7:-1] == whole.fields[-7:-1]


def test_what_is_resent_is_what_was_sent(plain):
    venue = plain()
    nova = venue.log_on("NOVA5")
    nova.send("D", "11=A|55=OB36|54=H|60=<now>|38=1000|40=2|44=99", header="115=CLIENT")
    refusal = nova.expect("150=8|54=7|128=CLIENT")
    nova.send("2", f"7={refusal[34]}|16=0")
    nova.expect("43=Y|150=8|54=7|128=CLIENT")


def test_the_rate_limit_has_a_reason_that_the_engine_knows(unstarted):
    unstarted.edit("sessions", "NOVA5", extension_packs="no", max_messages_per_second="1")
    unstarted.start()
    nova = unstarted.log_on("NOVA5")
    for _ in range(3):
        nova.send("H", "11=O|55=OB36|54=1")
    assert "rate limit" in nova.expect("35=j|380=0")[58]


def test_a_request_for_deferral_and_a_decline_keep_their_meaning_in_fix_44(plain):
    nova, alba = plain().log_on("NOVA", "ALBA")
    request_quote(alba, "NOVA", quantity=50_000_000, more="232=1|233=TEXT|234=DEFER")
    asked = nova.expect("35=R|58=deferred publication")
    assert asked[234] is None
    request_quote(nova, "ALBA")
    alba.send("AG", f"131={alba.expect('35=R')[131]}|658=10|146=1|55=OB36")
    assert party("ALBA", 17) in nova.expect("35=AG")


def test_a_message_whose_answer_the_engine_lacks_is_unsupported(plain):
    nova = plain("meff").log_on("NOVA5")
    nova.send("CH", "1635=M|1636=1|1637=0")
    assert "372=CH|380=3" in nova.expect("35=j")


def test_a_group_that_the_engine_requires_comes_empty(plain):
    nova = plain("meff").log_on("NOVA")
    nova.send("AL", f"710=P|709=1|712=1|715=20261221|453=1|{party('NOVA')}|1=00001|581=3|55=NOPE|60=<now>")
    assert "722=2|702=0|753=0" in nova.expect("35=AM")
