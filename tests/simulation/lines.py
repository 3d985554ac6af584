"""Model members on real loopback sockets. Each tries a list of ports in turn, as it would for failover."""

import select
import socket
import time
from itertools import cycle

from tests.simulation.members import check, require, sample_members


class Line:
    def __init__(self, member, ports):
        self.member, self.socket = member, None
        self._ports, self._unsent = cycle(ports), b""

    def exchange(self):
        """Connects if need be, then writes and reads what it can without waiting."""
        try:
            if self.socket is None:
                self._connect()
            self._unsent += self.member.take()
            if self._unsent:
                self._unsent = self._unsent[self.socket.send(self._unsent) :]
        except BlockingIOError:
            pass
        except OSError:
            self.drop()
        try:
            if self.socket and (data := self.socket.recv(1 << 16)):
                self.member.receive(data)
            else:
                self.drop()
        except BlockingIOError:
            pass
        except OSError:
            self.drop()

    def drop(self):
        if self.socket:
            self.socket.close()
        self.socket, self._unsent = None, b""
        self.member.disconnected()

    def _connect(self):
        self.socket = socket.create_connection(("127.0.0.1", next(self._ports)), 1)
        if self.socket.getsockname() == self.socket.getpeername():  # TCP lets a socket reach itself on an idle port
            raise ConnectionRefusedError
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.setblocking(False)
        self.member.connected()


class Crowd:
    """The sample members. The venue needs `members.SETTINGS`, and a market that is open."""

    def __init__(self, ports, random):
        self.members, self._random = sample_members(random), random
        self._lines = [Line(member, ports) for member in self.members]

    def wait_for_logons(self, patience=60.0):
        self._until(lambda: all(member.logged_on for member in self.members), patience, "log on")

    def trade(self, seconds):
        """It returns with orders in flight."""
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self._pause(0.005)
            for member in self.members:
                for _ in range(self._random.randrange(3) if member.logged_on else 0):
                    member.trade()
            self._exchange()
            time.sleep(0.002)

    def check(self, patience=300.0):
        """Lets everyone catch up, then checks the guarantees. Raises Broken, or returns what was checked."""
        self.wait_for_logons()
        self._catch_up(patience)
        self._catch_up(patience)  # one member's resent orders may have filled another's
        for member in self.members:
            member.audit()
        self._catch_up(patience)
        return check(self.members)

    def close(self):
        for line in self._lines:
            line.drop()

    def _catch_up(self, patience):
        end, waiting = time.monotonic() + patience, self.members
        while waiting:  # a ping may be gap-filled, so it is repeated
            require(time.monotonic() < end, f"{waiting[0].comp_id} could not catch up")
            for member in waiting:
                if member.logged_on:
                    member.ping()
            again = time.monotonic() + 1
            while (waiting := [member for member in waiting if not member.in_step]) and time.monotonic() < again:
                self._exchange()
                self._pause(0.01)

    def _until(self, done, patience, what):
        end = time.monotonic() + patience
        self._exchange()
        while not done():
            require(time.monotonic() < end, f"the members could not {what}")
            self._pause(0.02)
            self._exchange()

    def _exchange(self):
        for line in self._lines:
            line.exchange()

    def _pause(self, seconds):
        select.select([line.socket for line in self._lines if line.socket], [], [], seconds)
