"""The order in which resources meet a default's losses (MEFF Clearing 37.3 and 37.4). Amounts are in cents."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Final, NamedTuple

from venue.clearing.apportion import apportion
from venue.model.clearing.position import Holder
from venue.model.clearing.records import Balance, Certificate, Layer, Purpose, Use
from venue.reference.underlying import Group

_OWN_LAYERS: Final = {  # 37.4 D
    Purpose.EXTRAORDINARY: Layer.EXTRAORDINARY,
    Purpose.INDIVIDUAL: Layer.INDIVIDUAL,
    Purpose.FUND: Layer.OWN_FUND,
    Purpose.OTHER: Layer.OTHER,
}


class Closed(NamedTuple):
    """One pool's positions in one group, once they are closed."""

    pool: Holder
    group: Group
    loss: int  # negative for a gain
    collateral: int
    is_protected: bool  # it is a client's
    clearer: str = ""
    was_held: bool = True  # False where there is only collateral


class Resources(NamedTuple):
    own: Mapping[tuple[Purpose, Group | None], int]  # the defaulter's, besides position margin
    house: Mapping[Group, int]
    fund: Mapping[Group, Mapping[str, int]]  # the other members' contributions


def waterfall(member: str, closed: Sequence[Closed], costs: Mapping[Group, int], resources: Resources) -> Certificate:
    """For a clearing member."""
    uses: list[Use] = []
    to_clients: list[Balance] = []
    balances: Counter[Group] = Counter()  # positive where the member still owes
    for group in Group:  # A to D
        in_group = [each for each in closed if each.group is group]
        debit = _after_position_margin(in_group, costs.get(group, 0), uses, to_clients)
        for purpose, layer in _OWN_LAYERS.items():
            if available := resources.own.get((purpose, group), 0):
                uses.append(Use(layer, group, member, available, min(available, max(0, debit))))
                debit -= available
        balances[group] = debit

    debits, surplus, general = +balances, (-balances).total(), resources.own.get((Purpose.OTHER, None), 0)
    left, to_member = debits.total(), 0
    for layer, available in ((Layer.OTHER_GROUPS, surplus), (Layer.GENERAL, general)):  # E
        used = min(left, available)
        left, to_member = left - used, to_member + available - used
        if available:
            uses.append(Use(layer, None, member, available, used))

    held = {each.group for each in closed if each.was_held}
    for group, debit in apportion(left, debits).items():  # F
        # G: nobody else pays for a group in which the member had no position.
        house, fund = (resources.house[group], resources.fund.get(group, {})) if group in held else (0, {})
        from_house = min(debit, house)
        from_fund = min(debit - from_house, sum(fund.values()))
        uses.append(Use(Layer.HOUSE_GUARANTEE, group, "", house, from_house))
        uses += [Use(Layer.FUND, group, code, fund[code], used) for code, used in apportion(from_fund, fund).items()]
        uses.append(Use(Layer.HOUSE_RESOURCES, group, "", None, debit - from_house - from_fund))
    return Certificate(member, _losses(closed), dict(costs), uses, to_clients, to_member)


def non_clearing_waterfall(member: str, closed: Sequence[Closed], costs: Mapping[Group, int]) -> Certificate:
    """Its clearers bear what its collateral does not. A credit with one offsets a debit with the other (37.3 D)."""
    uses: list[Use] = []
    to_clients: list[Balance] = []
    debits = _debits(closed, costs, uses, to_clients)
    total = debits.total()
    uses += [Use(Layer.CLEARER, None, code, None, used) for code, used in apportion(max(0, total), +debits).items()]
    return Certificate(member, _losses(closed), dict(costs), uses, to_clients, max(0, -total))


def debits_by_clearer(closed: Sequence[Closed], costs: Mapping[Group, int]) -> Counter[str]:
    """Each clearer's own certificate (37.3 B). The costs are shared equally."""
    return _debits(closed, costs, [], [])


def _debits(
    closed: Sequence[Closed], costs: Mapping[Group, int], uses: list[Use], to_clients: list[Balance]
) -> Counter[str]:
    debits: Counter[str] = Counter()
    clearers = sorted({each.clearer for each in closed}) or [""]
    for clearer, share in apportion(sum(costs.values()), dict.fromkeys(clearers, 1)).items():
        its_own = [each for each in closed if each.clearer == clearer]
        debits[clearer] = _after_position_margin(its_own, share, uses, to_clients)
    return debits


def _after_position_margin(closed: Sequence[Closed], costs: int, uses: list[Use], to_clients: list[Balance]) -> int:
    """What the member then owes; negative, what it is owed. A client's debit is the member's, and its credit is not."""
    debit = costs
    for each in closed:
        if each.is_protected:
            used = min(each.collateral, max(0, each.loss))
            uses.append(Use(Layer.POSITION, each.group, each.pool.member, each.collateral, used, each.pool.account))
            debit += max(0, each.loss - each.collateral)
            if each.collateral > each.loss:
                to_clients.append(Balance(each.pool, each.group, each.collateral - each.loss))
        else:
            debit += each.loss
    for each in closed:
        if not each.is_protected:
            used = min(each.collateral, max(0, debit))
            uses.append(Use(Layer.POSITION, each.group, each.pool.member, each.collateral, used, each.pool.account))
            debit -= each.collateral
    return debit


def _losses(closed: Sequence[Closed]) -> list[Balance]:
    return [Balance(each.pool, each.group, -each.loss) for each in closed]
