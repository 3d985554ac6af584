"""What the examples share: a QuickFIX initiator that logs on to `lonja demo`, and prints what passes."""

import argparse
import queue
import sys
import tempfile
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import quickfix as fix

SPECS = Path(__file__).resolve().parent.parent / "fix_specs"
VERSIONS = {
    "NOVA": f"BeginString=FIX.4.4\nDataDictionary={SPECS}/FIX44.xml",
    "NOVA5": "BeginString=FIXT.1.1\nDefaultApplVerID=FIX.5.0SP2\n"
    f"TransportDataDictionary={SPECS}/FIXT11.xml\nAppDataDictionary={SPECS}/FIX50SP2.xml",
}
SETTINGS = """[SESSION]
ConnectionType=initiator
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
SenderCompID={session}
TargetCompID=LONJA
HeartBtInt=30
StartTime=00:00:00
EndTime=00:00:00
ResetOnLogon=Y
{version}
"""
PATIENCE = 60  # seconds


class Member(fix.Application):
    def __init__(self, username: str) -> None:
        super().__init__()
        self.username = username
        self.logged_on = threading.Event()
        self.inbox: queue.Queue[fix.Message] = queue.Queue()

    def onCreate(self, session_id: fix.SessionID) -> None:
        self.session_id = session_id

    def onLogon(self, session_id: fix.SessionID) -> None:
        self.logged_on.set()

    def onLogout(self, session_id: fix.SessionID) -> None:
        self.logged_on.clear()

    def toAdmin(self, message: fix.Message, session_id: fix.SessionID) -> None:
        if kind(message) == fix.MsgType_Logon:
            message.setField(fix.Username(self.username))
            message.setField(fix.Password(f"{self.username}-secret"))

    def fromAdmin(self, message: fix.Message, session_id: fix.SessionID) -> None:
        if kind(message) == fix.MsgType_Reject:
            self.fromApp(message, session_id)

    def toApp(self, message: fix.Message, session_id: fix.SessionID) -> None:
        show(">", message)

    def fromApp(self, message: fix.Message, session_id: fix.SessionID) -> None:
        show("<", message)
        self.inbox.put(fix.Message(message))  # a copy: QuickFIX frees the original

    def send(self, msg_type: str, *parts: fix.FieldBase | fix.Group) -> None:
        message = fill(fix.Message(), *parts)
        message.getHeader().setField(fix.MsgType(msg_type))
        fix.Session.sendToTarget(message, self.session_id)

    def expect(self, msg_type: str, *fields: fix.FieldBase) -> fix.Message:
        """The next message of this type with these fields. Those before it are dropped."""
        while True:
            try:
                message = self.inbox.get(timeout=PATIENCE)
            except queue.Empty:
                sys.exit(f"The expected 35={msg_type} did not come. A refusal above says why in Text (58).")
            if kind(message) == msg_type and all(get(message, f.getTag()) == f.getString() for f in fields):
                return message


@contextmanager
def connect(description: str | None) -> Iterator[Member]:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--port", type=int, default=9878)
    parser.add_argument("--session", choices=VERSIONS, default="NOVA", help="NOVA is FIX 4.4, and NOVA5 FIX 5.0 SP2")
    options = parser.parse_args()
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(SETTINGS.format(**vars(options), version=VERSIONS[options.session]))
        file.flush()
        settings = fix.SessionSettings(file.name)
    member, store = Member(options.session.lower()), fix.MemoryStoreFactory()
    initiator = fix.SocketInitiator(member, store, settings)
    initiator.start()
    try:
        if not member.logged_on.wait(PATIENCE):
            sys.exit(f"No logon on port {options.port}. Is `lonja demo` running, and is {options.session} free?")
        yield member
    finally:
        initiator.stop()


def fill(target: fix.FieldMap, *parts: fix.FieldBase | fix.Group) -> fix.FieldMap:
    for part in parts:
        (target.addGroup if isinstance(part, fix.Group) else target.setField)(part)
    return target


def entry(count: fix.FieldBase, first: fix.FieldBase, *rest: fix.FieldBase | fix.Group) -> fix.Group:
    """One entry of the repeating group that `count` counts."""
    return fill(fix.Group(count.getTag(), first.getTag()), first, *rest)


def entries(message: fix.FieldMap, count_tag: int) -> Iterator[fix.Group]:
    for number in range(1, message.groupCount(count_tag) + 1):
        group = fix.Group(count_tag, 0)
        message.getGroup(number, group)
        yield group


def party(firm: str, role: int) -> fix.Group:
    return entry(fix.NoPartyIDs(), fix.PartyID(firm), fix.PartyIDSource("D"), fix.PartyRole(role))


def new_id() -> str:
    """The venue refuses an id that the session has already used today."""
    return uuid.uuid4().hex[:12]


def get(fields: fix.FieldMap, tag: int) -> str:
    return fields.getField(tag) if fields.isSetField(tag) else ""


def kind(message: fix.Message) -> str:
    return get(message.getHeader(), 35)


def show(direction: str, message: fix.Message) -> None:
    sys.stdout.write(f"{direction} {message}\n".replace("\x01", "|"))  # in one piece: two threads print
