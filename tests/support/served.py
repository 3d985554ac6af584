"""`lonja serve` as its users know it: a command, FIX sessions and HTTP. It uses none of the venue's Python names.

tools/journal_fixtures writes a release's journals with it, and the tests of later releases open them with it.
"""

import csv
import io
import json
import subprocess
import sys
import time
import urllib.error
import urllib.request
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from tests.simulation.process import free_ports
from tests.support.member import BUY, SELL, Member, party

ZONE = ZoneInfo("Europe/Madrid")  # every sample keeps Central European Time
PATIENCE = 60  # seconds


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.05)


def read_csv(text):
    return list(csv.DictReader(io.StringIO(text)))


class Served:
    """The venue of a folder that holds `config` and `data`."""

    def __init__(self, folder):
        self.config, self.data, self._log = folder / "config", folder / "data", folder / "serve.log"
        self.passwords = {}  # by CompID, where it is not the sample's
        self.now = None  # where the clock was last set; it has run on since
        self.days = []  # on which it has run
        self._child, self._token, self._firms = None, None, {}

    @property
    def today(self):
        return self.now.date()

    def start(self, clock):
        self.now, self._token = datetime.fromisoformat(clock), None
        self.days.append(self.today)
        self.fix_port, self.http_port = free_ports(2)
        flags = ["--fix-port", self.fix_port, "--http-port", self.http_port, "--clock", clock]
        with self._log.open("a") as log:
            self._child = subprocess.Popen(self._command("serve", *flags), stdout=log, stderr=log)
        wait_until(self._is_ready, "the venue to start")
        self._token = self.post("/api/login", username="ops", password="ops-secret", reason=None)["token"]

    def stop(self):
        self.hang_up()
        self._child.terminate()
        assert self._child.wait(PATIENCE) == 0, self._log.read_text()[-2000:]

    def kill(self):
        if self._child:
            self._child.kill()
            self._child.wait()
        self.hang_up()

    def run(self, *words):
        """What a `lonja` command prints about this venue."""
        done = subprocess.run(self._command(*words), capture_output=True, timeout=PATIENCE)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode("latin-1" if "negsend" in words else "utf-8")

    def _command(self, *words):
        return [sys.executable, "-m", "gateway", *map(str, [*words, "--config", self.config, "--data", self.data])]

    def _is_ready(self):
        assert self._child.poll() is None, self._log.read_text()[-2000:]
        try:
            return self.http("/healthz")[0] == 200
        except OSError:
            return False

    # HTTP

    def http(self, path, body=None):
        """The status, and the JSON or else the text."""
        headers = {"Content-Type": "application/json"}
        if self._token:
            headers["Authorization"] = f"Bearer {self._token}"
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(f"http://127.0.0.1:{self.http_port}{path}", data, headers)
        try:
            reply = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=PATIENCE)
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            text = reply.read().decode()
        return reply.status, json.loads(text) if "json" in reply.headers.get("Content-Type", "") else text

    def get(self, path):
        status, answer = self.http(path)
        assert status == 200, (path, answer)
        return answer

    def rows(self, path, **wanted):
        """Those rows of a list, a page or a CSV report that have these values."""
        rows = self.get(path)
        if isinstance(rows, str):
            rows = read_csv(rows)
        elif isinstance(rows, dict):
            rows = rows["rows"]
        return [row for row in rows if wanted.items() <= row.items()]

    def row(self, path, **wanted):
        rows = self.rows(path, **wanted)
        assert len(rows) == 1, f"{path} should have one row with {wanted}, and has {rows}"
        return rows[0]

    def post(self, path, reason="as agreed", **body):
        status, answer = self.http(path, body | ({"reason": reason} if reason else {}))
        assert status == 200, (path, answer)
        return answer

    def move_clock(self, to):
        """On a new day every session has to log on again."""
        moment = datetime.fromisoformat(to)
        if moment.date() != self.today:
            self.hang_up()
            self.days.append(moment.date())
        self.post("/api/clock", to=to)
        self.now = moment

    # FIX

    def sessions(self):
        return {row["comp_id"]: row for row in self.rows("/api/sessions")}

    def log_on(self, *comp_ids):
        """Each goes on with its sequence numbers, and stays logged on until the day ends."""
        sessions = self.sessions()
        for comp_id in comp_ids:
            if comp_id not in self._firms:
                firm = self._firms[comp_id] = Firm(self, sessions[comp_id])
                firm.log_on(reset=False, password=self.passwords.get(comp_id), heartbeat=0)
        firms = [self._firms[comp_id] for comp_id in comp_ids]
        return firms if len(firms) > 1 else firms[0]

    def hang_up(self):
        while self._firms:
            self._firms.popitem()[1].close()
        if self._child and self._child.poll() is None:
            wait_until(lambda: not any(row["connected"] for row in self.sessions().values()), "the disconnects")


class Firm(Member):
    """A member whose every step must succeed, with the dates and times of the market's clock."""

    def __init__(self, venue, session):
        begin_string = "FIX.4.4" if session["version"] == "FIX.4.4" else "FIXT.1.1"
        super().__init__(venue.fix_port, session["comp_id"], begin_string, session["next_in"])
        self.venue, self.code, self._resent = venue, session["participant"], []

    def new_id(self):
        """No other message of the session has it, whichever process sent that."""
        return f"{self.comp_id}-{self.venue.today:%m%d}-{self.seq}"

    def say(self, msg_type, body, answer):
        """Sends a message and returns its answer. Both may have <id>, and the message <time> and <today>."""
        own_id, moment = self.new_id(), self.venue.now.replace(tzinfo=ZONE).astimezone(UTC)
        body = body.replace("<time>", f"{moment:%Y%m%d-%H:%M:%S}").replace("<today>", f"{self.venue.today:%Y%m%d}")
        self.send(msg_type, body.replace("<id>", own_id))
        self.catch_up()
        return self.heard(answer.replace("<id>", own_id)) if answer else None

    def inquire(self, msg_type, body):
        """Returns all the replies."""
        self.catch_up()
        earlier = len(self.unread)
        self.say(msg_type, body, answer=None)
        replies, self.unread = self.unread[earlier:], self.unread[:earlier]
        return replies

    def catch_up(self):
        self.unread = self.drain()

    def heard(self, wanted):
        """Takes the latest unread message with these fields. It must have been caused already."""
        self.catch_up()
        found = [reply for reply in self.unread if wanted in reply]
        assert found, f"{self.comp_id} expected {wanted}, and has {self.unread[-3:]}"
        self.unread.remove(found[-1])
        return found[-1]

    def resend(self, last):
        """The application messages up to a sequence number, sent again."""
        self.send("2", f"7=1|16={last}")
        self.catch_up()
        self._resent = [reply for reply in self.unread if "43=Y" in reply and "35=4" not in reply]
        self.unread = [reply for reply in self.unread if "43=Y" not in reply]
        return self._resent

    def resent(self, wanted):
        """The latest such message of the resend."""
        found = [reply for reply in self._resent if wanted in reply]
        assert found, f"{self.comp_id} was not sent {wanted} again"
        return found[-1]

    def enter(self, side, quantity, price, symbol, more="", answer="150=0"):
        """An order, which is at the market if it has no price."""
        limit = "40=1" if price is None else f"40=2|44={price}"
        body = f"11=<id>|55={symbol}|54={side}|60=<time>|38={quantity}|{limit}|{more}"
        return self.say("D", body, f"35=8|11=<id>|{answer}")

    def take(self, side, quantity, price, symbol, more=""):
        """An order that trades whole at once. Returns its last fill."""
        order = self.enter(side, quantity, price, symbol, f"59=3|{more}")
        return self.heard(f"150=F|39=2|11={order[11]}")

    def sell_to(self, buyer, quantity, price, symbol, sold="", bought=""):
        """One trade in the book. Returns the buyer's fill."""
        self.enter(SELL, quantity, price, symbol, sold)
        return buyer.take(BUY, quantity, price, symbol, bought)

    def replace(self, order, quantity, price, more=""):
        named = f"41={order[11]}|55={order[55]}|54={order[54]}"
        return self.say("G", f"11=<id>|{named}|60=<time>|38={quantity}|40=2|44={price}|{more}", "11=<id>|150=5")

    def cancel(self, order):
        return self.say("F", f"11=<id>|41={order[11]}|55={order[55]}|54={order[54]}|60=<time>", "11=<id>|150=4")

    def propose(self, symbol, bid, offer, size, more=""):
        body = f"117=<id>|55={symbol}|132={bid}|133={offer}|134={size}|135={size}|{more}"
        return self.say("S", body, "35=AI|117=<id>|297=0")

    def ask(self, destinations, side, quantity, symbol, more=""):
        """A request for quote. Returns it as each destination got it."""
        named = "|".join(party(firm.code, 17) for firm in destinations)
        body = f"131=<id>|146=1|55={symbol}|54={side}|38={quantity}|{more}|453={len(destinations)}|{named}"
        request_id = self.say("R", body, "35=AI|131=<id>|297=0")[117]
        return [firm.heard(f"35=R|131={request_id}") for firm in destinations]

    def quote(self, request, prices):
        return self.say("S", f"131={request[131]}|117=<id>|55={request[55]}|{prices}", "35=AI|117=<id>|297=0")

    def accept(self, offer, more=""):
        """Takes a quote, a firm request or a referral. Returns the fill."""
        offer_id = offer[117] if "35=S" in offer else offer[131]
        return self.say("AJ", f"693=<id>|117={offer_id}|694=1|55={offer[55]}|{more}", f"150=F|55={offer[55]}")

    def capture(self, terms, sides, more="856=0"):
        """A TradeCaptureReport on "55=…|32=…|31=…", with each side's fields by Side."""
        entries = "|".join(f"54={side}|37=NONE|{fields}" for side, fields in sides.items())
        body = f"571=<id>|{more}|570=N|{terms}|60=<time>|552={len(sides)}|{entries}"
        return self.say("AE", body if "75=" in terms else f"75=<today>|{body}", "35=AR|571=<id>|939=0")

    def report_sale(self, buyer, quantity, price, symbol, more="", legs=""):
        """Returns the report as the buyer got it."""
        sides = {SELL: f"453=1|{party(self.code)}|{legs}", BUY: f"453=1|{party(buyer.code)}|{legs}"}
        self.capture(f"55={symbol}|32={quantity}|31={price}", sides, f"856=0|{more}")
        return buyer.heard(f"35=AE|856=1|55={symbol}|32={quantity}")

    def answer(self, report, step=2, more=""):
        """Repeats the terms and sides of a report that the firm got, to accept (2) or decline (3) it."""
        terms = "|".join(f"{tag}={report[tag]}" for tag in (55, 32, 31, 75, 917) if report[tag])
        sides = {side[54]: _repeated(side) for side in report.entries(54)}
        self.capture(terms, sides, f"856={step}|572={report[571]}|{more}")

    def agree(self, report):
        """Returns the trade, as it is registered or amended."""
        self.answer(report)
        return self.heard(f"35=AE|573=0|55={report[55]}|32={report[32]}")

    def amend(self, trade, sides, exec_type, price=None):
        """Proposes to reverse (H) or correct (G) a trade. `sides` names the firms that it knows, by Side."""
        terms = f"55={trade[55]}|32={trade[32]}|31={price or trade[31]}|75={trade[75]}"
        named = {side: f"453=1|{party(firm.code)}" for side, firm in sides.items()}
        self.capture(terms, named, f"856=0|150={exec_type}|527={trade[527]}")


def _repeated(side):
    members = [f"453=1|{party(entry[448])}" for entry in side.entries(448) if "452=1" in entry]
    return "|".join(members[:1] + [f"{tag}={side[tag]}" for tag in (921, 922) if side[tag]])
