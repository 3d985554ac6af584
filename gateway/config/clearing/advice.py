"""What a cleared market can run with, but will regret."""

from collections.abc import Iterator

from gateway.tables.problem import nearest
from venue.reference.directory import Directory
from venue.reference.instrument import Instrument
from venue.reference.market import Market
from venue.reference.participant import Role, Status
from venue.reference.series_terms import Identity, identity, underlying_named
from venue.reference.underlying import Kind


def warnings(directory: Directory) -> Iterator[str]:
    for market in directory.markets.values():
        if market.rules.central_counterparty:
            listed = [each for each in directory.instruments.values() if each.market == market.name]
            yield from _of_members(directory, market.name)
            yield from _of_limits(directory, market)
            yield from _of_series([each for each in listed if each.is_derivative], market)
            yield from _of_underlyings(directory, listed, market)


def _of_members(directory: Directory, market: str) -> Iterator[str]:
    for firm in directory.participants.values():
        is_non_clearing = firm.role is Role.MEMBER and firm.markets.get(market) not in (None, Status.CLEARING)
        if is_non_clearing and not firm.clears_through:
            yield f"{firm.code} cannot trade in {market}: give it {market}:clearing, or a member in clears_through"


def _of_limits(directory: Directory, market: Market) -> Iterator[str]:
    members = (each for each in directory.participants.values() if each.role is Role.MEMBER)
    unlimited = [each.code for each in members if market.name in each.markets and each.risk_limit is None]
    if unlimited and market.rules.risk_limit is None:
        who = unlimited[0] if len(unlimited) == 1 else f"{unlimited[0]} and {len(unlimited) - 1} more"
        yield (
            f"{who} may take any risk in {market.name} without collateral: "
            f"set risk_limit under [markets.{market.name}], or in participants.csv"
        )


def _of_series(listed: list[Instrument], market: Market) -> Iterator[str]:
    first: dict[Identity, str] = {}
    for each in listed:
        if (twin := first.setdefault(identity(each), each.symbol)) != each.symbol:
            yield f"{each.symbol} has the terms of {twin}, but its own book and positions"
        if not market.calendar.is_business_day(each.expiry):
            closed = f"{each.expiry}, which is not a business day of {market.name}"
            yield f"{each.symbol} expires on {closed}: the venue moves its expiry to one"


def _of_underlyings(directory: Directory, listed: list[Instrument], market: Market) -> Iterator[str]:
    named = [each.code for each in market.rules.underlyings]
    in_use = {each.underlying for each in listed if each.is_derivative}
    in_use |= {code for code, each in directory.underlyings.items() if each.lists}
    has_basket = any(each.sovereign and each.coupon and each.issue_date and each.outstanding for each in listed)
    for code in sorted(in_use):
        if code not in directory.underlyings and code not in named and (meant := nearest(code, named)):
            yield f"{code} is taken for a stock: did you mean {meant}? If not, give it a row in underlyings.csv"
        if underlying_named(code, directory.underlyings, market.rules).kind is Kind.NOTIONAL_BOND and not has_basket:
            yield f"{code} cannot be delivered: {market.name} needs a bond with sovereign, issue_date and outstanding"
