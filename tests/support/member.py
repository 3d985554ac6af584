"""A member's engine for tests, on simplefix, so that it shares no code with the venue's."""

import itertools
import socket
import time
from datetime import UTC, datetime
from decimal import Decimal, InvalidOperation

import simplefix

BUY, SELL = 1, 2
serial = itertools.count(1)


def stamp(offset=0.0):
    return datetime.fromtimestamp(time.time() + offset, UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def pairs(text):
    return [tuple(field.split("=", 1)) for field in text.split("|") if field]


def encode(begin_string, text):
    """A frame from "35=D|49=..." and so on."""
    message = simplefix.FixMessage()
    message.append_pair(8, begin_string)
    for tag, value in pairs(text):
        message.append_pair(tag, value.encode("latin-1"))
    return message.encode()


def party(code, role=1):
    return f"448={code}|447=D|452={role}"


def _same(a, b):
    try:
        return a == b or Decimal(a) == Decimal(b)
    except InvalidOperation:
        return False


class Reply:
    """`reply[44]` is the first such field or None, and `"35=8|150=F" in reply` compares numbers by value."""

    def __init__(self, fields):
        self.fields = fields

    @classmethod
    def of(cls, message):
        return cls([(int(tag), value.decode("latin-1")) for tag, value in message.pairs])

    def __getitem__(self, tag):
        return next(iter(self.all(tag)), None)

    def __contains__(self, wanted):
        return all(any(_same(value, held) for held in self.all(int(tag))) for tag, value in pairs(wanted))

    def __repr__(self):
        return "|".join(f"{tag}={value}" for tag, value in self.fields)

    def all(self, tag):
        return [value for held, value in self.fields if held == tag]

    def entries(self, first_tag):
        starts = [n for n, (tag, _) in enumerate(self.fields) if tag == first_tag]
        return [Reply(self.fields[a:b]) for a, b in itertools.pairwise([*starts, len(self.fields)])]


def decode(data):
    """Every message in some bytes."""
    parser = simplefix.FixParser()
    parser.append_buffer(data)
    return [Reply.of(message) for message in iter(parser.get_message, None)]


class Member:
    checks = ()  # each is called with the member and every message that it reads

    def __init__(self, port, comp_id, begin_string="FIX.4.4", seq=1, target="LONJA", wrap=lambda sock: sock):
        self.comp_id, self.begin_string, self.seq, self.target = comp_id, begin_string, seq, target
        self.socket = wrap(socket.create_connection(("127.0.0.1", port), 10))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.seen, self.unread, self.closed = [], [], False
        self._parser = simplefix.FixParser()

    def encode(self, msg_type, body="", seq=None, header=""):
        if seq is None:
            seq, self.seq = self.seq, self.seq + 1
        start = f"35={msg_type}|49={self.comp_id}|56={self.target}|34={seq}|52=<now>"
        return encode(self.begin_string, f"{start}|{header}|{body}".replace("<now>", stamp()))

    def send(self, msg_type, body="", seq=None, header=""):
        self.socket.sendall(self.encode(msg_type, body, seq, header))

    def send_logon(self, reset=True, password=None, more="", heartbeat=30):
        user = self.comp_id.lower()
        version = "1137=9" if self.begin_string == "FIXT.1.1" else ""
        secret = password or user + "-secret"
        self.send("A", f"98=0|108={heartbeat}|{'141=Y' * reset}|553={user}|554={secret}|{version}|{more}")
        return self

    def log_on(self, **how):
        self.send_logon(**how).expect("35=A")
        return self

    def log_out(self):
        self.send("5")
        assert self.is_dropped()

    def read(self, timeout=10.0):
        """The next message, or None after a timeout or a disconnect."""
        while (message := self._parser.get_message()) is None:
            self.socket.settimeout(timeout)
            try:
                data = b"" if self.closed else self.socket.recv(4096)
            except TimeoutError:
                return None
            except OSError:
                data = b""
            if not data:
                self.close()
                return None
            self._parser.append_buffer(data)
        self.seen.append(Reply.of(message))
        for check in self.checks:
            check(self, self.seen[-1])
        return self.seen[-1]

    def expect(self, wanted, timeout=10.0):
        """Takes the first unread message with these fields."""
        for reply in self.unread:
            if wanted in reply:
                self.unread.remove(reply)
                return reply
        while (reply := self.read(timeout)) is not None:
            if wanted in reply:
                return reply
            self.unread.append(reply)
        raise AssertionError(f"{self.comp_id} expected {wanted}, and has {self.unread[-5:]}")

    def drain(self, wanted=""):
        """Takes all that the venue has to say so far, and returns those with these fields."""
        token = f"T{next(serial)}"
        self.send("1", f"112={token}")
        self.expect(f"35=0|112={token}")
        replies, self.unread = self.unread, []
        return [reply for reply in replies if wanted in reply]

    def is_dropped(self, timeout=10.0):
        while (reply := self.read(timeout)) is not None:
            self.unread.append(reply)
        return self.closed

    def close(self):
        self.closed = True
        self.socket.close()

    def order(self, side, quantity, price, symbol="OB36", more=""):
        """Sends a limit order, and returns the first report on it."""
        own_id = f"O{next(serial)}"
        self.send("D", f"11={own_id}|55={symbol}|54={side}|60=<now>|38={quantity}|40=2|44={price}|{more}")
        return self.expect(f"35=8|11={own_id}")

    def report(self, seller, buyer, quantity, price, symbol, more="856=0", sides=""):
        """Sends a TradeCaptureReport, and returns its acknowledgement."""
        own_id = f"B{next(serial)}"
        self.send(
            "AE",
            f"571={own_id}|{more}|570=N|55={symbol}|32={quantity}|31={price}|75={stamp()[:8]}|60=<now>|552=2"
            f"|54=2|37=NONE|453=1|{party(seller)}|{sides}|54=1|37=NONE|453=1|{party(buyer)}|{sides}",
        )
        return self.expect(f"35=AR|571={own_id}")


def cross(seller, buyer, quantity, price, symbol="OB36"):
    """One book trade. Returns the buyer's fill."""
    sold, bought = seller.order(SELL, quantity, price, symbol), buyer.order(BUY, quantity, price, symbol)
    seller.expect(f"150=F|11={sold[11]}")
    return buyer.expect(f"150=F|11={bought[11]}")
