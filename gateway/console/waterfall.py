"""How a default's losses are met, layer by layer, as the API gives it."""

from msgspec import Struct

from venue.common.units import cash_text
from venue.model.clearing.records import Balance, Certificate, Layer
from venue.reference.underlying import Group


class PoolCash(Struct):
    """Positive in the member's favour."""

    member: str
    account: str
    group: Group
    amount: str


class LayerUse(Struct):
    """`owner` is empty for the clearing house, and `available` is null where there is no limit.

    `left` is what the layers below this one still have to meet.
    """

    layer: Layer
    group: Group | None
    owner: str
    account: str
    available: str | None
    used: str
    left: str


class Waterfall(Struct, kw_only=True):
    """`results` are those of closing each pool, before any collateral. `loss` is what the layers meet in all.

    Of that, `mutualised` falls on the other members' default fund. Once `settled`, this is what was really done.
    """

    member: str
    settled: bool
    results: list[PoolCash]
    costs: dict[Group, str]
    loss: str
    mutualised: str
    layers: list[LayerUse]
    to_clients: list[PoolCash]
    to_member: str


def pool_cash(balances: list[Balance]) -> list[PoolCash]:
    return [PoolCash(each.pool.member, each.pool.account, each.group, cash_text(each.amount)) for each in balances]


def waterfall(certificate: Certificate, settled: bool) -> Waterfall:
    loss = left = sum(use.used for use in certificate.uses)
    layers = []
    for use in sorted(certificate.uses, key=lambda use: list(Layer).index(use.layer)):
        left -= use.used
        available = None if use.available is None else cash_text(use.available)
        layers.append(
            LayerUse(use.layer, use.group, use.owner, use.account, available, cash_text(use.used), cash_text(left))
        )
    return Waterfall(
        member=certificate.member,
        settled=settled,
        results=pool_cash(certificate.losses),
        costs={group: cash_text(amount) for group, amount in certificate.costs.items()},
        loss=cash_text(loss),
        mutualised=cash_text(sum(use.used for use in certificate.uses if use.layer is Layer.FUND)),
        layers=layers,
        to_clients=pool_cash(certificate.to_clients),
        to_member=cash_text(certificate.to_member),
    )
