"""The whole venue under each rulebook, at random. Set LONJA_SEEDS to try more seeds than CI does."""

import os
import random
from collections import Counter
from dataclasses import replace
from datetime import date, time
from decimal import Decimal

import pytest

from tests.venue.support import INSTRUMENTS, MARKET, Bench, bond, broker, member
from tests.venue.whole.actions import MEMBERS, M, Player
from tests.venue.whole.oracle.figures import Figures
from tests.venue.whole.oracle.gate import Gate
from tests.venue.whole.oracle.model import Model
from tests.venue.whole.oracle.privacy import Privacy
from venue.common.refusal import Refusal
from venue.model.supervision import SetBand
from venue.reference.participant import Status
from venue.rulebooks import RULEBOOKS

STEPS = 1200
SEEDS = range(int(os.environ.get("LONJA_SEEDS", "8")))
RULES = {name: rules for name, rules in RULEBOOKS.items() if not rules.central_counterparty} | {
    # The parts of one rulebook, turned on in another
    "medip with auctions": replace(RULEBOOKS["medip"], auctions=True, band_percent=Decimal(10)),
    "send with incidents": replace(
        RULEBOOKS["send"], review_panel=2, reassignment_minutes=30, statistics_hours=1, own_account_only=True
    ),
    "cimd with batches": replace(RULEBOOKS["cimd"], settlement_batches=(time(12), time(18)), band_percent=Decimal(5)),
}


class Watched(Bench):
    """The oracle sees each command and each timer."""

    def __init__(self, rules):
        statuses = Status.MAKER, Status.MAKER, Status.MEMBER, Status.MEMBER
        firms = [member(code, markets={MARKET: status}) for code, status in zip(MEMBERS, statuses, strict=True)]
        liquid = replace(INSTRUMENTS[1], ssti_pre=2 * M, sovereign=True)
        new = bond("NEW", issue_date=date(2026, 12, 18), admission_date=date(2026, 12, 22))
        super().__init__(*firms, broker("FARO", *MEMBERS[:3]), liquid, new, rules=rules)
        self.model = Model(self)
        self.privacy = Privacy(self.model)
        self._judges = Gate(self.model), Figures(self.model), self.privacy
        self.restart()

    @property
    def trades(self):
        return list(self.model.trades.values())

    def do(self, command):
        try:
            events = super().do(command)
        except Refusal as refusal:
            if sender := getattr(command, "trader", None):
                self.privacy.check_no_secret(sender.firm, refusal.text)
            raise
        if isinstance(command, SetBand):
            self.model.set_band(command)
        self._check(events)
        self.pass_time(self.venue.context.clock.now)
        self.events = events
        return events

    def pass_time(self, until):
        has_moved = until > self.venue.context.clock.now
        for events in self.venue.advance(until):
            self._check(self._commit(events))
        if has_moved:
            self._check([])
        self.privacy.check_screens()

    def _check(self, events):
        changes = self.model.begin_step()
        for judge in self._judges:
            judge.check(changes, events)
        self.model.end_step()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", RULES)
def test_whatever_happens_the_figures_follow_the_trades_the_gate_holds_and_nothing_leaks(name, seed):
    bench = Watched(RULES[name])
    player, done = Player(bench, random.Random(f"{name} {seed}")), Counter()
    for _ in range(STEPS):
        try:
            done[player.play()] += 1
        except Refusal:
            done["refused"] += 1
    assert done["refused"] and len(done) > 10
    assert bench.trades
