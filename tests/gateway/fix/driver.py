"""The venue's side of one session, with no socket, no journal and a clock that moves when told to."""

from datetime import UTC, datetime

from gateway.fix.dictionary import dictionary
from gateway.fix.framing import Framer
from gateway.fix.parser import Parser
from gateway.fix.session.connection import ConnectionLimits, FixConnection
from gateway.fix.session.context import SessionContext
from gateway.fix.session.logon import form_problem
from gateway.fix.session.outbox import Outbox
from gateway.fix.session.resend import Resend
from gateway.fix.session.session import Session
from tests.support.member import decode

START = int(datetime(2026, 12, 21, 9, tzinfo=UTC).timestamp())
NOW = "20261221-09:00:00.000"
RESENT = f"43=Y|122={NOW}"
TERMS = f"55=OB36|54=1|60={NOW}|38=1000|40=2|44=100"


def framed(begin_string, text):
    """Whatever the text holds, with a true BodyLength and CheckSum. A bar stands for the delimiter."""
    body = text.replace("|", "\x01").encode("latin-1")
    raw = b"8=%b\x019=%d\x01%b" % (begin_string.encode(), len(body), body)
    return raw + b"10=%03d\x01" % (sum(raw) % 256)


class Answer(list):
    """What the venue sent. It equals a list of patterns such as "35=2|7=3" if each message has its pattern's fields."""

    def __eq__(self, patterns):
        return len(self) == len(patterns) and all(map(lambda reply, wanted: wanted in reply, self, patterns))


class Driver:
    def __init__(self, version, **limits):
        self.context, self.limits = SessionContext(), ConnectionLimits(**limits)
        self.context.begin(START * 10**6, 0.0)
        self.session = Session("LONJA", "ALBA", Parser(dictionary(version)), self.context)
        self.delivered, self.runs, self.connection = [], [], None

    @property
    def orders(self):
        """The ClOrdIDs that have reached the application, in order."""
        return [message.get(11) for message in self.delivered]

    @property
    def state(self):
        return self.connection.state

    @property
    def closed(self):
        return self.connection.closed

    def encode(self, msg_type, number, body="", header="", begin_string="", **tags):
        """A keyword such as t52 replaces that header field, or with None removes it."""
        now = datetime.fromtimestamp(START + self.context.elapsed, UTC).strftime("%Y%m%d-%H:%M:%S.000")
        fields = {"t35": msg_type, "t49": "ALBA", "t56": "LONJA", "t34": number, "t52": now} | tags
        start = [f"{tag[1:]}={value}" for tag, value in fields.items() if value is not None]
        return framed(begin_string or self.session.begin_string, "|".join(filter(None, [*start, header, body])) + "|")

    def logon(self, number=1, more="", heartbeat=30, **how):
        fields = [f"98=0|108={heartbeat}", "1137=9" * self.session.is_fixt, more]
        return self.encode("A", number, "|".join(filter(None, fields)), **how)

    def problem(self, raw):
        return form_problem(self.session, self.session.parser.parse(raw), self.limits.clock_skew_seconds)

    def log_on(self, number=1, more="", heartbeat=30):
        """On a new connection."""
        if self.connection:
            self.connection.close()
        raw = self.logon(number, more, heartbeat)
        assert not self.problem(raw)
        self.connection = FixConnection(self.session, Framer(65536), Outbox(self.context), self.limits)
        self.connection.log_on(self.session.parser.parse(raw))
        return self.answer()

    def send(self, msg_type, number, body="", header="", **how):
        return self.feed(self.encode(msg_type, number, body, header, **how))

    def order(self, number, header="", more="", **how):
        """Its ClOrdID is its sequence number."""
        return self.send("D", number, f"11={number}|{TERMS}" + f"|{more}" * bool(more), header, **how)

    def gap_fill(self, number, new):
        return self.send("4", number, f"123=Y|36={new}", RESENT)

    def feed(self, *pieces):
        for piece in pieces:
            self.connection.framer.feed(piece)
            while message := self.connection.next_message():
                if message.type == "1":
                    self.connection.answer_test_request(message)
                else:
                    self.delivered.append(message)
        return self.answer()

    def report(self, *names, msg_type="8", store=True):
        """The application sends a message for each name."""
        for name in names:
            self.session.send(msg_type, f"58={name}\x01", store)
        return self.answer()

    def wait(self, seconds):
        self.context.begin(self.context.wall + int(seconds * 10**6), self.context.elapsed + seconds)
        self.connection.tick()
        return self.answer()

    def answer(self):
        self.runs += self.session.take_traffic()
        items = self.connection.outbox.take() if self.connection else []
        pieces = [self._resend(item) if isinstance(item, Resend) else item for item in items]
        return Answer(decode(b"".join(piece for piece in pieces if isinstance(piece, bytes))))

    def _resend(self, resend):
        pieces = []
        while not resend.done:
            stored = (run for run in self.runs if run.epoch == resend.epoch and run.last_sent >= resend.wanted)
            pieces.append(resend.step(next((run.sent for run in stored if run.sent), b""), self.context.stamp))
        return b"".join(pieces)
