"""Each pool's margin as it stands, and the limits that stop new orders (MEFF Clearing 24, MEFF Financial 5.8)."""

from collections import Counter, defaultdict
from typing import Final

from venue.clearing.collateral import Collateral
from venue.clearing.exposures import Exposures
from venue.clearing.ledger import Ledger
from venue.clearing.margin import Portfolio
from venue.clearing.members import Members
from venue.clearing.position import Contract, Holder, Position
from venue.clearing.records import Pot, Purpose
from venue.reference.rulebook import Rulebook
from venue.reference.underlying import Group
from venue.refusal import Reason, Refusal
from venue.units import CASH_SCALE

Pool = tuple[Holder, Group]
_RAISE_LIMIT: Final = (Purpose.INDIVIDUAL, Purpose.EXTRAORDINARY, Purpose.OTHER)


class Risk:
    """Nothing is worked out until it is asked for. From then on a trade costs the same, however many there were."""

    def __init__(
        self, rules: Rulebook, members: Members, ledger: Ledger, exposures: Exposures, collateral: Collateral
    ) -> None:
        self._rules = rules
        self._members = members
        self._ledger = ledger
        self._exposures = exposures
        self._collateral = collateral
        self._portfolios: defaultdict[Pool, Portfolio] | None = None
        self._pools_of: defaultdict[str, set[Pool]] = defaultdict(set)  # this and the totals by holder and by clearer
        self._totals: Counter[str] = Counter()
        self._uncovered: Counter[Pool] = Counter()
        self._stale: set[Pool] = set()  # those that the last two are not up to date for
        self._values: dict[Pot, int] = {}
        self._repriced = False  # since the portfolios were last asked for
        ledger.on_change.append(self._follow)
        collateral.on_change.append(self._collateral_changed)

    def forget(self) -> None:
        """Terms or accounts have changed, or a day has passed."""
        self._exposures.forget()
        self._portfolios = None
        for known in (self._pools_of, self._totals, self._uncovered, self._stale, self._values):
            known.clear()

    def prices_changed(self) -> None:
        self._repriced = True

    def _collateral_changed(self, pot: Pot) -> None:
        pot = self._collateral.pooled(pot)
        self._values.pop(pot, None)
        if pot.group and (pool := (Holder(pot.member, pot.account), pot.group)) in (self._portfolios or ()):
            self._stale.add(pool)

    def portfolios(self) -> defaultdict[Pool, Portfolio]:
        if self._repriced:
            self._reprice()
        if self._portfolios is None:
            self._portfolios = defaultdict(Portfolio)
            for position in self._ledger.everything():
                if position.is_open:
                    self._follow(position, position.net, position.cost)
        return self._portfolios

    def portfolios_of(self, member: str) -> dict[Pool, Portfolio]:
        """Those that it holds or clears, in order."""
        portfolios = self.portfolios()
        return {pool: portfolios[pool] for pool in sorted(self._pools_of.get(member, ()))}

    def limit(self, member: str) -> int | None:
        """In cents."""
        own = self._members.participant(member).risk_limit
        euros = self._rules.risk_limit if own is None else own
        return None if euros is None else euros * CASH_SCALE

    def uncovered(self, member: str) -> int:
        """The margin without collateral, over the accounts that a member holds or clears."""
        portfolios = self.portfolios()
        while self._stale:
            holder, group = pool = self._stale.pop()
            covered = self._value(Pot(holder.member, Purpose.POSITION, group, holder.account))
            uncovered = max(0, portfolios[pool].margin().required - covered)
            for code in {holder.member, self._members.standing(holder).clearer}:
                self._totals[code] += uncovered - self._uncovered[pool]
            self._uncovered[pool] = uncovered
        return self._totals[member]

    def excess(self, member: str) -> int:
        """Over its risk limit, which individual, extraordinary and other guarantees raise (24.2)."""
        limit = self.limit(member)
        if limit is None:
            return 0
        over = self.uncovered(member) - limit
        if over > 0:
            over -= sum(
                self._value(Pot(member, purpose, group)) for purpose in _RAISE_LIMIT for group in (*Group, None)
            )
        return max(0, over)

    def check_risk(self, holder: Holder) -> None:
        """A broker may be the one to hear this refusal or the next, so neither gives the member's figures."""
        member, clearer = holder.member, self._members.standing(holder).clearer
        if self.excess(member):
            raise Refusal(Reason.LIMIT, f"{member} is over its risk limit: deposit collateral")
        if clearer != member and self.excess(clearer):
            raise Refusal(Reason.LIMIT, f"the clearing member {clearer} is over its risk limit")

    def check_position(self, holder: Holder, contract: Contract, net: int) -> None:
        limit = self._exposures.parameters(contract).position_limit
        if limit is not None:
            risk, units = self._exposures.latent(contract)
            portfolio = self.portfolios().get((self._members.standing(holder).pool, contract.group))
            before = portfolio.latent(risk) if portfolio else 0
            if abs(before + net * units) > max(limit, abs(before)):
                raise Refusal(Reason.LIMIT, f"the net position in {risk} would be too large: its limit is {limit}")

    def _reprice(self) -> None:
        """A new price costs the positions that it touches, and not all of them."""
        self._repriced = False
        if self._portfolios is None:
            self.forget()
            return
        for contract, before, after in self._exposures.refresh():
            for position in self._ledger.in_contract(contract):
                if position.net:
                    portfolio = self._portfolios[self._members.standing(position.holder).pool, contract.group]
                    portfolio.add(before, -position.net, 0)
                    portfolio.add(after, position.net, 0)
        self._values.clear()
        self._stale.update(self._portfolios)

    def _value(self, pot: Pot) -> int:
        if pot not in self._values:
            self._values[pot] = self._collateral.value(pot)
        return self._values[pot]

    def _follow(self, position: Position, net: int, cost: int) -> None:
        if self._portfolios is not None:
            standing = self._members.standing(position.holder)
            pool = standing.pool, position.contract.group
            if pool not in self._portfolios:
                self._pools_of[standing.pool.member].add(pool)
                self._pools_of[standing.clearer].add(pool)
            self._portfolios[pool].add(self._exposures.of(position.contract), net, cost)
            self._stale.add(pool)
