"""Members, a network that breaks and a venue that crashes, all driven by one seed."""

import shutil
from collections import Counter
from random import Random

from gateway.fix.framing import Framer
from gateway.journal.view import view_path
from tests.simulation.members import check, require, sample_members
from tests.simulation.rig import Rig


class Cable:
    """One connection, and the bytes that are on their way."""

    def __init__(self):
        self.up, self.down, self.framer, self.connection = bytearray(), bytearray(), Framer(65536), None


class World:
    def __init__(self, config, data, seed):
        self.random, self.rig = Random(seed), Rig(config, data)
        self.members = sample_members(self.random)
        self.faults = Counter()
        self._cables = {}
        self._calm = False
        self._old_view = data.with_name("old-view.db")

    def run(self, steps):
        with self.rig:
            for _ in range(steps):
                self._step()
            self._calm = True
            self._catch_up()
            self._catch_up()  # one member's resent orders may have filled another's
            for member in self.members:
                member.audit()
            self._catch_up()
        return check(self.members)

    def end_turn(self, outcome):
        if self.happens("crash before the commit", 0.02):
            return self.crash()
        self.rig.commit(outcome)
        if self.happens("crash after the commit", 0.02):
            return self.crash()
        self.deliver(outcome)
        return self.crash() if self.happens("crash while sending", 0.02) else None

    def happens(self, fault, chance):
        happens = not self._calm and self.random.random() < chance
        self.faults[fault] += happens
        return happens

    def deliver(self, outcome):
        for outbox, items in outcome.deliveries:
            for cable in self._cables.values():
                if cable.connection and cable.connection.outbox is outbox:
                    cable.down += self.rig.output(items)

    def crash(self):
        for member in list(self._cables):
            member.receive(self._some(self._cables.pop(member).down))
            member.disconnected()
        self.rig.stop()
        view = view_path(self.rig.data)
        if self._old_view.exists() and self.happens("the view loses its tail", 0.3):  # as it may in a power cut
            shutil.copy(self._old_view, view)
        shutil.copy(view, self._old_view)
        self.rig.start()

    def _step(self):
        self.rig.begin()
        for member in self.random.sample(self.members, len(self.members)):
            if member not in self._cables:
                self._cables[member] = Cable()
                member.connected()
            self._exchange(member, self._cables[member])
        self.rig.core.tick()
        self.end_turn(self.rig.core.finish())

    def _exchange(self, member, cable):
        core = self.rig.core
        member.receive(self._some(cable.down))
        for _ in range(self.random.randrange(3) if member.logged_on and not self._calm else 0):
            member.trade()
        cable.up += member.take()
        cable.framer.feed(self._some(cable.up))
        if cable.connection is None and (logon := cable.framer.next()):
            cable.connection = self.rig.admit(member.comp_id, cable.framer, logon)
        core.pump(core.sessions[member.comp_id])
        if self.happens("disconnect", 0.03):
            self.faults["lost tail"] += bool(cable.up or cable.down)
            core.disconnect(core.sessions[member.comp_id], "the connection was lost", say_so=False)
            del self._cables[member]
            member.disconnected()

    def _some(self, waiting):
        """What arrives now: often all, or else up to any byte."""
        count = len(waiting) if self._calm or self.random.random() < 0.6 else self.random.randint(0, len(waiting))
        data = bytes(waiting[:count])
        del waiting[:count]
        return data

    def _catch_up(self):
        for _ in range(10):
            for member in self.members:
                if member.logged_on:
                    member.ping()
            pinged = all(member.logged_on for member in self.members)
            for _ in range(5):
                self._step()
            if pinged and all(member.in_step for member in self.members):
                return
        require(False, "the members could not catch up")
