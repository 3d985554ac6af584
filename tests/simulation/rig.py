"""The gateway's core on a real journal, turned by hand: no sockets, no event loop."""

from concurrent.futures import ThreadPoolExecutor

from gateway.common.clock import market_time, wall_time
from gateway.fix.framing import Framer
from gateway.fix.session.outbox import Outbox
from gateway.fix.session.resend import Resend
from gateway.journal.local import LocalJournal
from gateway.journal.lookup import JournalLookup
from gateway.sequencer.core import Core
from tests.support.member import decode, encode, stamp
from tests.support.venue import MONDAY


class Rig:
    def __init__(self, config, data):
        self.config, self.data = config, data
        self.now, self.elapsed = market_time(MONDAY, config.directory.zone), 0.0
        data.mkdir(exist_ok=True)
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self.journal = LocalJournal(self.data)
        self.lookup, self._hashing = JournalLookup(self.journal), ThreadPoolExecutor(1)
        self.core = Core(self.config, self.lookup, self._hashing, self.now)
        self.core.start(wall_time(), self.elapsed, self.now)
        self.commit(self.core.finish())

    def stop(self):
        """Whatever was not committed is lost, as in a crash."""
        self._hashing.shutdown()
        self.lookup.close()
        self.journal.close()

    def restart(self):
        self.stop()
        self.start()

    def begin(self, seconds=0.01):
        self.now, self.elapsed = self.now + int(seconds * 10**6), self.elapsed + seconds
        self.core.begin(wall_time(), self.elapsed, self.now)

    def admit(self, comp_id, framer, logon):
        session = self.core.sessions[comp_id]
        connection = self.core.connect(session, framer, Outbox(self.core.session_context))
        connection.log_on(session.fix.parser.parse(logon))
        return connection

    def commit(self, outcome):
        if outcome.batches:
            self.journal.commit(outcome.batches)

    def output(self, items):
        """The bytes of one delivery."""
        pieces = []
        for item in items:
            while isinstance(item, Resend) and not item.done:
                pieces.append(
                    item.step(self.lookup.sent(item.target, item.epoch, item.wanted), self.core.session_context.stamp)
                )
            if isinstance(item, bytes):
                pieces.append(item)
        return b"".join(pieces)

    def send(self, comp_id, msg_type, body):
        """Processes one message in the open turn. The session is logged on first if need be."""
        session = self.core.sessions[comp_id]

        def frame(kind, rest):
            header = f"35={kind}|49={comp_id}|56=LONJA|34={session.fix.next_in}|52={stamp()}"
            return encode(session.fix.begin_string, f"{header}|{rest}".replace("<now>", stamp()))

        connection = session.connection or self.admit(comp_id, Framer(65536), frame("A", "98=0|108=0"))
        connection.framer.feed(frame(msg_type, body))
        while self.core.pump(session) or session.job:
            pass

    def turn(self, seconds=0.01):
        """Commits the open turn and begins another. Returns all that was sent, to anyone."""
        outcome = self.core.finish()
        self.commit(outcome)
        sent = [reply for _, items in outcome.deliveries for reply in decode(self.output(items))]
        self.begin(seconds)
        return sent
