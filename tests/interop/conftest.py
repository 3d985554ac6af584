"""A module's venue, with QuickFIX logged on: in both versions, with its stock dictionaries and with ours.

The module names its SESSIONS, and its SAMPLE if that is not `send`.
"""

import itertools

import pytest

from tests.interop.engine import BEGIN_STRINGS, DICTIONARIES, Initiator
from tests.support.member import serial
from tests.support.venue import Harness


@pytest.fixture(scope="module", params=itertools.product(BEGIN_STRINGS, DICTIONARIES), ids="-".join)
def initiator(request, tmp_path_factory):
    (version, dictionaries), folder = request.param, tmp_path_factory.mktemp("interop")
    venue, sessions = Harness(folder, getattr(request.module, "SAMPLE", "send")), request.module.SESSIONS
    for comp_id in sessions:
        venue.edit("sessions", comp_id, version=version, rulebook_codes="yes" if dictionaries == "ours" else "no")
    with venue, Initiator(folder, venue.fix_port, version, dictionaries, sessions) as initiator:
        initiator.venue, initiator.opted_in = venue, dictionaries == "ours"
        yield initiator


@pytest.fixture
def members(initiator):
    """Each test starts with empty books, and ends with no Reject or BusinessMessageReject either way."""
    yield lambda names: [initiator.members[name] for name in names.split()]
    for member in initiator.members.values():
        if member.comp_id not in ("NOVACOPY", "NOVAFEED"):
            member.send("q", f"11=I{next(serial)}|530=7|60=<now>")
        member.drain()
    for member in initiator.members.values():
        member.drain()
    rejects, initiator.rejects = initiator.rejects, []
    assert not rejects
