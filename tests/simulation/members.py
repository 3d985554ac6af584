"""A model of a member's engine that never forgets, and the checks on all that it has seen. It has no I/O."""

from collections import Counter, defaultdict

import simplefix

from tests.support.member import Reply, encode, stamp

SESSIONS = {"ALBA": "FIX.4.4", "BRIO": "FIX.4.4", "DUNA": "FIXT.1.1"}  # of the sample configuration
SETTINGS = "[limits]\nmessages_per_second = 1000000"  # so that no order is refused
_SESSION_TYPES = "01245A"
_ENVELOPE = (9, 10, 43, 52, 122)  # what a resend may change


class Broken(AssertionError):
    """One of the venue's guarantees."""


def require(holds, what):
    if not holds:
        raise Broken(what)


class ModelMember:
    """Call `connected` for each new connection, give `receive` what arrives, and send what `take` returns."""

    def __init__(self, comp_id, begin_string, random):
        self.comp_id, self.begin_string, self.random = comp_id, begin_string, random
        self.next_in = 1
        self.logged_on = False
        self.orders = {}  # ClOrdID to Side
        self.reports = []  # ExecutionReports and OrderCancelRejects, in sequence
        self.resent = 0  # messages that it has had to send again, or be sent again
        self._sent = []  # MsgType, body and SendingTime of each
        self._cancels = []
        self._meanings = {}  # sequence number to what it has carried
        self._early = {}
        self._output = b""
        self._awaited = ""

    @property
    def in_step(self):
        """Whether its last `ping` has been answered, which means that neither side lacks a message before it."""
        return self.logged_on and not self._awaited

    def connected(self):
        self.disconnected()
        self._parser, self._asked_until = simplefix.FixParser(), 0
        self._implicit = self.random.random() < 0.5  # recovery by NextExpectedMsgSeqNum, or by ResendRequest
        user, version = self.comp_id.lower(), "1137=9" * (self.begin_string == "FIXT.1.1")
        expected = f"789={self.next_in}" * self._implicit
        self._send("A", f"98=0|108=30|{expected}|553={user}|554={user}-secret|{version}")
        self._logon = len(self._sent)

    def disconnected(self):
        self.logged_on, self._early, self._output = False, {}, b""

    def take(self):
        output, self._output = self._output, b""
        return output

    def trade(self):
        """A cancel, or an order at a price that often crosses."""
        random, own_id = self.random, f"{self.comp_id}{len(self._sent)}"
        if self.orders and random.random() < 0.2:
            target = next(reversed(self.orders))
            self._cancels.append(own_id)
            self._send("F", f"41={target}|11={own_id}|55=OB36|54={self.orders[target]}|60={stamp()}")
        else:
            side = self.orders[own_id] = random.choice("12")
            terms = f"38={random.randint(1, 5)}000|40=2|44={random.choice(['99.9', '100', '100.1'])}"
            self._send("D", f"11={own_id}|55=OB36|54={side}|60={stamp()}|{terms}")

    def ping(self):
        self._awaited = f"P{len(self._sent)}"
        self._send("1", f"112={self._awaited}")

    def audit(self):
        """Asks for every message again, and for the state of every order. `check` wants the answers."""
        self._send("2", "7=1|16=0")
        for own_id, side in self.orders.items():
            self._send("H", f"11={own_id}|55=OB36|54={side}")

    def receive(self, data):
        for start in range(0, len(data), 2048):  # simplefix copies its buffer for each field
            self._parser.append_buffer(data[start : start + 2048])
            for message in iter(self._parser.get_message, None):
                self._arrived(Reply.of(message))

    def _arrived(self, reply):
        number, kind = int(reply[34]), reply[35]
        require(kind not in "3j" and "too" not in (reply[58] or "" if kind == "5" else ""), f"refused: {reply}")
        self._remember(number, reply)
        if kind == "A":
            self.logged_on = True
            if self._implicit:
                self._asked_until = number
                if int(reply[789]) < self._logon:
                    self._resend(int(reply[789]))
        elif kind == "2":
            self._resend(int(reply[7]))
        elif kind == "1":
            self._send("0", f"112={reply[112]}")
        elif kind == "5":
            self._send("5", "")
            self.logged_on = False
        elif kind == "0" and reply[112] == self._awaited and number <= self.next_in:
            self._awaited = ""
        if number >= self.next_in:
            self._early[number] = reply
        while due := self._early.pop(self.next_in, None):
            self.next_in = int(due[36]) if due[35] == "4" else self.next_in + 1
            if due[35] not in _SESSION_TYPES:
                self.reports.append(due)
                self.resent += due[43] == "Y"
        if number > self.next_in > self._asked_until and self.logged_on:
            self._asked_until = number
            self._send("2", f"7={self.next_in}|16=0")

    def _remember(self, number, reply):
        require(reply[43] == "Y" or number not in self._meanings, f"number {number} was used twice: {reply}")
        meaning = (
            None if reply[35] in _SESSION_TYPES else [field for field in reply.fields if field[0] not in _ENVELOPE]
        )
        for covered in range(number, int(reply[36] or number + 1)):
            known = self._meanings.setdefault(covered, meaning)
            require(known == meaning, f"number {covered} carried {known}, and now {reply}")

    def _send(self, kind, body):
        self._sent.append((kind, body, stamp()))
        self._write(kind, len(self._sent), body)

    def _resend(self, first):
        for number, (kind, body, sent_at) in enumerate(self._sent[first - 1 :], first):
            if kind in _SESSION_TYPES:
                self._write("4", number, f"43=Y|123=Y|36={number + 1}")
            else:
                self.resent += 1
                self._write(kind, number, f"43=Y|122={sent_at}|{body}")

    def _write(self, kind, number, rest):
        self._output += encode(
            self.begin_string, f"35={kind}|49={self.comp_id}|56=LONJA|34={number}|52={stamp()}|{rest}"
        )

    def check_orders(self):
        answers, filled, states, cancelled = defaultdict(list), Counter(), {}, set()
        for report in self.reports:
            if report[150] == "F":
                filled[report[37]] += int(report[32])
            elif report[150] == "I":
                states[report[37]] = report
            else:
                answers[report[11]].append(report)
                cancelled |= {report[37]} if report[150] == "4" else set()
        for own_id in [*self.orders, *self._cancels]:
            require(len(answers[own_id]) == 1, f"{own_id} was answered by {answers[own_id]}")
        for own_id in self.orders:
            [answer] = answers[own_id]
            state = states.get(answer[37])
            require(answer[150] == "0" and state, f"{own_id} did not survive: {answer}")
            require(int(state[14]) == filled[answer[37]], f"the fills of {own_id} do not add up to {state}")
            leaves = 0 if answer[37] in cancelled else int(answer[38]) - filled[answer[37]]
            require(int(state[151]) == leaves, f"{own_id} should have {leaves} left: {state}")


def sample_members(random):
    return [ModelMember(comp_id, begin_string, random) for comp_id, begin_string in SESSIONS.items()]


def check(members):
    """Once every member has had its `audit` answered. Raises Broken, or returns what was checked."""
    trades = defaultdict(list)
    for member in members:
        member.check_orders()
        for report in member.reports:
            if report[150] == "F":
                trades[report[527]].append(report)
    for number, fills in trades.items():
        require(sorted(fill[54] for fill in fills) == ["1", "2"], f"trade {number} was reported as {fills}")
        require(len({(fill[31], fill[32]) for fill in fills}) == 1, f"the sides of trade {number} differ: {fills}")
    ids = [report[17] for member in members for report in member.reports if report[150] not in (None, "I")]
    require(len(ids) == len(set(ids)), "an ExecID was used twice")
    orders, resent = sum(len(member.orders) for member in members), sum(member.resent for member in members)
    return {"orders": orders, "trades": len(trades), "resent": resent}
