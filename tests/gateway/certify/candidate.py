"""A member who runs `lonja certify` and does what it says, and a small engine for it to do that with."""

import queue
import re
import subprocess
import sys
import threading
import time

from tests.support.member import BUY, Member, party, serial

TERMS = re.compile(r"(\d+) of (\w+)(?: at ([\d.]*\d))?")


class Certify:
    """The command, in a process of its own."""

    def __init__(self, report, *options):
        command = [sys.executable, "-m", "gateway", "certify", "--fix-port", "0", "--report", str(report), *options]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.lines, self._unread = [self.process.stdout.readline()], queue.Queue()
        self.port = int(re.search(r":(\d+)\.", self.lines[0])[1])
        threading.Thread(target=lambda: [*map(self._unread.put, self.process.stdout), self._unread.put("")]).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def follow(self, member=None, **instead):
        """Acts on each instruction until the end, and returns the exit code. `instead` replaces some of ACTIONS."""
        while True:
            try:
                line = self._unread.get(timeout=0.01)
            except queue.Empty:
                while member and (reply := member.read(0.001)):
                    member.unread.append(reply)
                continue
            if not line:
                return self.process.wait(10)
            title = re.fullmatch(r"\[\d+/\d+\] (.*)\n", self.lines[-1])
            self.lines.append(line)
            if title and (action := (ACTIONS | instead).get(title[1].lower().replace(" ", "_"))):
                action(member, line)


class Engine(Member):
    """Just enough of a session layer: heartbeats, and gaps both ways."""

    def __init__(self, port, comp_id="NOVA", begin_string="FIX.4.4", heartbeat=30):
        super().__init__(port, comp_id, begin_string)
        self.heartbeat = heartbeat
        self.port, self.expected, self.asked, self.stored = port, 1, False, {}
        self.send_logon(heartbeat=self.heartbeat)

    def send(self, msg_type, body="", seq=None, header=""):
        self.stored[seq or self.seq], self.sent_at = (msg_type, body), time.monotonic()
        super().send(msg_type, body, seq, header)

    def read(self, timeout=10.0):
        if self.closed:
            return None
        if time.monotonic() - self.sent_at > self.heartbeat / 4:
            self.beat()
        if (reply := super().read(timeout)) is None:
            return None
        if int(reply[34]) == self.expected:
            self.expected, self.asked = int(reply[36] or self.expected + 1), False
        elif int(reply[34]) > self.expected and not self.asked:
            self.asked = True
            self.ask_for_gap()
        if reply[35] == "1":
            self.send("0", f"112={reply[112]}")
        elif reply[35] == "2":
            self.resend(int(reply[7]))
        return reply

    def beat(self):
        self.send("0")

    def ask_for_gap(self):
        self.send("2", f"7={self.expected}|16=0")

    def resend(self, first):
        header = "43=Y|122=<now>"
        for number in range(first, self.seq):
            msg_type, body = self.stored[number]
            self.send(*(("4", f"123=Y|36={number + 1}") if msg_type in "012" else (msg_type, body)), number, header)

    def log_on(self, reset=False):
        super().__init__(self.port, self.comp_id, self.begin_string, 1 if reset else self.seq)
        self.expected = 1 if reset else self.expected
        return super().log_on(reset=reset, heartbeat=self.heartbeat)


def send_order(member, symbol, quantity, price, own_id):
    member.send("D", f"11={own_id}|55={symbol}|54=1|60=<now>|38={quantity}|40=2|44={price}")


def enter(member, line):
    quantity, symbol, price = TERMS.search(line).groups()
    member.last = member.order(BUY, quantity, price, symbol)


def replace(member, _):
    last = member.last
    member.send("G", f"11=R|41={last[11]}|55={last[55]}|54=1|60=<now>|38={2 * int(last[38])}|40=2|44={last[44]}")


def ask(member, line):
    quantity, symbol, _ = TERMS.search(line).groups()
    member.send("R", f"131=Q|146=1|55={symbol}|537=0|54=1|38={quantity}|453=1|{party('CERT', 17)}")
    member.send("AJ", f"693=A|117={member.expect('35=S')[117]}|694=1|55={symbol}")


def quote(member, line):
    quantity, symbol, price = TERMS.search(line).groups()
    member.send("S", f"131={member.expect('35=R')[131]}|117=Q|55={symbol}|133={price}|135={quantity}")


def report(member, line):
    quantity, symbol, price = TERMS.search(line).groups()
    member.report("NOVA", "CERT", quantity, price, symbol)


def accept(member, _):
    alleged = member.expect("35=AE|856=1")
    member.report("CERT", "NOVA", alleged[32], alleged[31], alleged[55], f"856=2|572={alleged[571]}")


def follow(member, line, price=None):
    symbol = re.search(r"book of (\w+)", line)[1]
    member.send("V", f"262=M|263=1|264=0|265=1|267=2|269=0|269=1|146=1|55={symbol}")
    offer = member.expect("35=X|269=1")
    send_order(member, symbol, offer[271], price or offer[270], f"M{next(serial)}")


ACTIONS = {
    "resend_a_lost_message": lambda member, _: send_order(member, "OB36", 1000, 99, "LOST"),
    "log_out_and_reconnect": lambda member, _: (member.log_out(), member.log_on()),
    "enter_an_order": enter,
    "replace_an_order": replace,
    "cancel_an_order": lambda member, _: member.send("F", f"11=C|41=R|55={member.last[55]}|54=1|60=<now>"),
    "take_a_fill": enter,
    "ask_for_a_quote_and_accept_it": ask,
    "answer_a_request_with_a_quote": quote,
    "report_a_trade": report,
    "accept_a_report": accept,
    "follow_the_book": follow,
}
