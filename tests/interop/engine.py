"""Real QuickFIX as initiator, with every validation on, behind the interface of the tests' own Member."""

import queue
import sys
from pathlib import Path

import quickfix as fix

from gateway.common.resources import fix_specs
from tests.support.member import Member, decode, encode, stamp

DICTIONARIES = {"stock": Path(sys.prefix) / "share" / "quickfix", "ours": fix_specs()}
BEGIN_STRINGS = {"FIX.4.4": "FIX.4.4", "FIX.5.0SP2": "FIXT.1.1"}
SETTINGS = """[DEFAULT]
ConnectionType=initiator
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
SocketNodelay=Y
ReconnectInterval=1
TargetCompID=LONJA
BeginString={begin_string}
HeartBtInt={heartbeat}
NonStopSession=Y
UseDataDictionary=Y
ValidateLengthAndChecksum=Y
ValidateFieldsOutOfOrder=Y
ValidateFieldsHaveValues=Y
ValidateUserDefinedFields=Y
AllowUnknownMsgFields=N
CheckCompID=Y
CheckLatency=Y
"""


class Initiator(fix.Application):
    def __init__(self, folder, port, version, dictionaries, comp_ids, heartbeat=30):
        super().__init__()
        self.begin_string, self.rejects = BEGIN_STRINGS[version], []
        self.members = {comp_id: Session(self, comp_id) for comp_id in comp_ids}
        specs = DICTIONARIES[dictionaries]
        text = SETTINGS.format(port=port, begin_string=self.begin_string, heartbeat=heartbeat)
        if version == "FIX.4.4":
            files = ["FIX44.xml"]
            text += f"DataDictionary={specs}/FIX44.xml\n"
        else:
            files = ["FIXT11.xml", "FIX50SP2.xml"]
            text += f"TransportDataDictionary={specs}/FIXT11.xml\nAppDataDictionary={specs}/FIX50SP2.xml\n"
            text += "DefaultApplVerID=FIX.5.0SP2\n"
        self.dictionaries = [fix.DataDictionary(str(specs / file)) for file in files]
        (folder / "quickfix.cfg").write_text(text + "".join(f"[SESSION]\nSenderCompID={name}\n" for name in comp_ids))
        self._parts = fix.MemoryStoreFactory(), fix.SessionSettings(str(folder / "quickfix.cfg"))
        self._initiator = fix.SocketInitiator(self, *self._parts)

    def __enter__(self):
        self._initiator.start()
        for member in self.members.values():
            member.await_logon()
        return self

    def __exit__(self, *_):
        self._initiator.stop()
        del self._initiator  # QuickFIX keeps a session's name taken for as long as its initiator lives

    def onCreate(self, session_id):
        pass

    def onLogon(self, session_id):
        self._member(session_id).changes.put(True)

    def onLogout(self, session_id):
        self._member(session_id).changes.put(False)

    def toAdmin(self, message, session_id):
        if message.getHeader().getField(35) == "A":
            for tag, value in self._member(session_id).credentials.items():
                message.setField(tag, value)
        self.toApp(message, session_id)

    def toApp(self, message, session_id):
        self._member(session_id).sent.append(self._note(message))

    def fromApp(self, message, session_id):
        self._member(session_id).inbox.put(self._note(message))

    fromAdmin = fromApp

    def _note(self, message):
        (reply,) = decode(message.toString().encode("utf-8", "surrogateescape"))
        if reply[35] in ("3", "j"):
            self.rejects.append(reply)
        return reply

    def _member(self, session_id):
        return self.members[session_id.getSenderCompID().getValue()]


class Session(Member):
    """What it reads has passed QuickFIX's validation."""

    def __init__(self, initiator, comp_id):
        self.comp_id, self._initiator = comp_id, initiator
        self.credentials = {553: comp_id.lower(), 554: f"{comp_id.lower()}-secret"}
        self.inbox, self.changes, self.sent, self.unread = queue.Queue(), queue.Queue(), [], []
        self.id = fix.SessionID(initiator.begin_string, comp_id, "LONJA")

    @property
    def session(self):
        return fix.Session.lookupSession(self.id)

    def send(self, msg_type, body=""):
        """QuickFIX reads the text by its dictionary, and writes the message in its own way."""
        raw = encode(self._initiator.begin_string, f"35={msg_type}|{body}".replace("<now>", stamp()))
        assert fix.Session.sendToTarget(fix.Message(raw.decode(), *self._initiator.dictionaries, False), self.id)

    def read(self, timeout=10.0):
        try:
            return self.inbox.get(timeout=timeout)
        except queue.Empty:
            assert not self._initiator.rejects
            return None

    def await_logon(self):
        while not self.changes.get(timeout=20):
            pass
        return self.expect("35=A")

    def log_out(self):
        self.session.logout()
        assert not self.changes.get(timeout=20)

    def log_on(self):
        self.session.logon()
        return self.await_logon()
