"""`lonja`, which sends itself SIGKILL at a chosen point of its first end of day: `doomed.py POINT serve ...`."""

import os
import signal
import sys

from gateway.back_office import outbox
from gateway.back_office.catalogue import CATALOGUE
from gateway.cli import main
from gateway.journal.frame import FrameHeader
from venue.clearing.guarantees import Guarantees

BEFORE_THE_COMMIT = ("in the run", "in the commit")
POINTS = (*BEFORE_THE_COMMIT, "before the files", "among the files", "before the rename", "after the rename")


def command(usual, point):
    """From one that runs `python -m gateway`."""
    return [sys.executable, "-P", __file__, point, *usual[usual.index("gateway") + 1 :]]


def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def follow(owner, name, then):
    original = getattr(owner, name)

    def call(*arguments):
        result = original(*arguments)
        then()
        return result

    setattr(owner, name, call)


def die_between_batches():
    """Once the day has run, with one batch of its commit written and the next on its way."""
    has_run, pack = [], FrameHeader.pack
    follow(Guarantees, "call_all", lambda: has_run.append(True))

    def watched(header, offset):
        if has_run and offset > header.write_start:
            die()
        return pack(header, offset)

    FrameHeader.pack = watched


def die_between_parts():
    """Once the day has run, with all of its commit in the stream but the last message."""
    from gateway.journal.jetstream.record import Kind
    from gateway.journal.jetstream.stream import Stream

    has_run, append, kinds = [], Stream.append, []
    follow(Guarantees, "call_all", lambda: has_run.append(True))

    async def watched(stream, record, after):
        if has_run:
            if record.kind is Kind.COMMIT and Kind.PART in kinds:
                die()
            kinds.append(record.kind)
        return await append(stream, record, after)

    Stream.append = watched


def arrange(point, is_replicated):
    stage, deliver = outbox.stage, outbox.deliver
    match point:
        case "in the run":  # by then the day's cash is in the ledger
            follow(Guarantees, "call_all", die)
        case "in the commit":
            (die_between_parts if is_replicated else die_between_batches)()
        case "before the files":
            outbox.stage = lambda scope, name, *more: die() if "clearing" in name else stage(scope, name, *more)
        case "among the files":
            CATALOGUE["margin"].writers["csv"] = die
        case "before the rename":
            outbox.deliver = die
        case "after the rename":
            outbox.deliver = lambda *arguments: die(deliver(*arguments))


if __name__ == "__main__":
    arrange(sys.argv.pop(1), bool(sys.argv[sys.argv.index("--journal") + 1]))
    main()
