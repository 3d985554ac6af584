from random import Random

import pytest

from tests.simulation.lines import Crowd
from tests.simulation.members import SETTINGS, Broken
from tests.simulation.process import Process, free_ports
from tests.simulation.world import World

STEPS = 300


@pytest.mark.parametrize("seed", range(6))
def test_nothing_is_lost_or_doubled(config, tmp_path, seed):
    world = World(config, tmp_path / "data", seed)
    checked = world.run(STEPS)
    assert min(checked.values()) > 50, checked
    assert len(+world.faults) == 6, world.faults


class SendsBeforeTheCommit(World):
    def end_turn(self, outcome):
        self.deliver(outcome)
        return self.crash() if self.happens("crash before the commit", 0.05) else self.rig.commit(outcome)


class ForgetsWhatItSent(World):
    def end_turn(self, outcome):
        super().end_turn(outcome._replace(batches=[batch._replace(runs=b"[]") for batch in outcome.batches]))


class ForgetsOrders(World):
    def end_turn(self, outcome):
        super().end_turn(outcome._replace(batches=[batch._replace(orders=b"{}") for batch in outcome.batches]))


@pytest.mark.parametrize(
    ("flawed", "finding"),
    [(SendsBeforeTheCommit, "used twice|too high"), (ForgetsWhatItSent, "carried"), (ForgetsOrders, "did not survive")],
)
def test_the_simulation_catches_a_flawed_venue(config, tmp_path, flawed, finding):
    with pytest.raises(Broken, match=finding):
        flawed(config, tmp_path / "data", seed=0).run(STEPS)


def test_real_processes_lose_nothing_to_kill_9(unstarted):
    """The short form of tools/kill_test.py. The members' first port is dead."""
    unstarted.add_settings(SETTINGS)
    venue = Process(unstarted.config, unstarted.data)
    crowd = Crowd([*free_ports(1), venue.port], Random(0))
    try:
        for _ in range(2):
            venue.start(), crowd.wait_for_logons(), crowd.trade(0.3), venue.kill(), crowd.close()
        venue.start()
        assert crowd.check()["trades"] > 0
    finally:
        venue.kill(), crowd.close()
