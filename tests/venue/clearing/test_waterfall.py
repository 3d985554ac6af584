"""What article 37 promises, whatever the losses and the resources."""

import random
from collections import Counter

import pytest

from venue.clearing.apportion import apportion
from venue.clearing.waterfall import Closed, Resources, non_clearing_waterfall, waterfall
from venue.model.clearing.position import Holder
from venue.model.clearing.records import Layer, Purpose
from venue.reference.underlying import Group

RANK = {layer: rank for rank, layer in enumerate(Layer)}
MUTUAL = (Layer.HOUSE_GUARANTEE, Layer.FUND, Layer.HOUSE_RESOURCES)
SEEDS = range(400)


class Case:
    def __init__(self, seed, clearers=("",)):
        choose = random.Random(seed)

        def amount(most):
            return choose.choice([0, choose.randint(1, 9), choose.randint(1, most), choose.randint(1, most)])

        groups = choose.sample(list(Group), choose.randint(1, 3))
        self.closed = [
            Closed(
                Holder("ALBA", str(n)), group, amount(10**6) - amount(10**5), amount(10**5), n > 1,
                choose.choice(clearers),
            )
            for group in groups
            for n in choose.sample(range(5), choose.randint(1, 4))
        ]  # fmt: skip
        self.costs = {group: amount(10**5) for group in Group if choose.random() < 0.4}
        own = {(purpose, group): amount(10**5) for purpose in list(Purpose)[1:] for group in Group}
        self.resources = Resources(
            own | {(Purpose.OTHER, None): amount(10**5)},
            {group: amount(10**5) for group in Group},
            {group: {code: 1 + amount(10**5) for code in ("BRIO", "CIMA", "EBRO")} for group in Group},
        )

    def run(self):
        return waterfall("ALBA", self.closed, self.costs, self.resources)

    def balance(self, group):
        """Of the group's own certificate (37.4 B to D): positive where the member still owes."""
        owed = (each.loss - each.collateral for each in self.closed if each.group is group and not each.is_protected)
        clients = (max(0, each.loss - each.collateral) for each in self.clients() if each.group is group)
        own = (amount for (_, its_group), amount in self.resources.own.items() if its_group is group)
        return sum(owed) + sum(clients) + self.costs.get(group, 0) - sum(own)

    def clients(self):
        return [each for each in self.closed if each.is_protected]

    def is_clients(self, use):
        return use.layer is Layer.POSITION and int(use.account) > 1

    def owed(self):
        return sum(each.loss - each.collateral for each in self.closed) + sum(self.costs.values())


def paid_out(certificate):
    return certificate.to_member + sum(each.amount for each in certificate.to_clients)


def test_no_layer_is_used_before_those_above_it_are_spent():
    reached = set()
    for case in map(Case, SEEDS):
        uses = [use for use in case.run().uses if not case.is_clients(use)]
        for use in uses:
            assert 0 <= use.used <= (use.used if use.available is None else use.available)
            if use.used:
                reached.add(use.layer)
                above = [
                    each for each in uses if RANK[each.layer] < RANK[use.layer] and each.group in (None, use.group)
                ]
                assert all(each.used == each.available for each in above), (use, above)
    assert reached == set(Layer) - {Layer.CLEARER}


def test_others_pay_only_what_all_of_the_defaulters_own_does_not_cover():
    for case in map(Case, SEEDS):
        certificate = case.run()
        left = sum(map(case.balance, Group)) - case.resources.own[Purpose.OTHER, None]
        assert sum(use.used for use in certificate.uses if use.layer in MUTUAL) == max(0, left)
        assert certificate.to_member == max(0, -left)


def test_a_group_without_a_position_or_without_a_debit_is_never_touched():
    for case in map(Case, SEEDS):
        liable = {each.group for each in case.closed if case.balance(each.group) > 0}
        touched = {use.group for use in case.run().uses if use.used and use.layer in MUTUAL[:2]}
        assert touched <= liable  # 37.4 G


def test_the_groups_share_by_their_debits_and_the_members_by_their_contributions():
    for case in map(Case, SEEDS):
        uses, debits = case.run().uses, +Counter({group: case.balance(group) for group in Group})
        mutual = [use for use in uses if use.layer in MUTUAL]
        for group, debit in debits.items():
            share = sum(use.used for use in mutual) * debit / debits.total()
            assert abs(sum(use.used for use in mutual if use.group is group) - share) < 1  # 37.4 F
            fund = [use for use in uses if use.layer is Layer.FUND and use.group is group]
            used, available = sum(use.used for use in fund), sum(use.available for use in fund)
            assert all(abs(use.used - used * use.available / available) < 1 for use in fund)  # 20.5 E


@pytest.mark.parametrize("is_clearing", [True, False])
def test_a_client_gets_back_all_that_its_own_loss_leaves_and_no_cent_is_made_or_lost(is_clearing):
    for seed in SEEDS:
        case = Case(seed, ("BRIO", "CIMA"))
        certificate = case.run() if is_clearing else non_clearing_waterfall("ALBA", case.closed, case.costs)
        left = Counter({(each.pool, each.group): each.collateral - each.loss for each in case.clients()})
        assert {(each.pool, each.group): each.amount for each in certificate.to_clients} == +left
        own = sum(case.resources.own.values()) if is_clearing else 0
        others = sum(use.used for use in certificate.uses if use.layer in (*MUTUAL, Layer.CLEARER))
        assert own + others == case.owed() + paid_out(certificate)


def test_apportioning_is_exact_and_within_one_of_each_share():
    for choose in map(random.Random, SEEDS):
        weights = {n: choose.randint(0, 50) for n in range(choose.randint(1, 8))} | {"last": 1}
        whole = sum(weights.values())
        total = choose.randint(-whole, whole)
        shares = apportion(total, weights)
        assert sum(shares.values()) == total
        assert all(abs(shares[key] * whole - total * weight) < whole for key, weight in weights.items())
