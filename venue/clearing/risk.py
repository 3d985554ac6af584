"""Each pool's margin as it stands, and the limits that stop new orders (MEFF Clearing 24, MEFF Financial 5.8)."""

from collections import Counter, defaultdict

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
from venue.units import CASH_SCALE, cash_text

Pool = tuple[Holder, Group]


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
        self._values: Counter[Pot] | None = None
        self._stale: set[Pool] = set()
        self._uncovered: Counter[Pool] = Counter()
        self._totals: Counter[str] = Counter()
        ledger.on_change.append(self._follow)

    def forget(self) -> None:
        """Prices, terms or accounts have changed."""
        self._exposures.forget()
        self._portfolios = self._values = None

    def collateral_changed(self) -> None:
        self._values = None

    def portfolios(self) -> defaultdict[Pool, Portfolio]:
        if self._portfolios is None:
            self._portfolios = defaultdict(Portfolio)
            for position in self._ledger.everything():
                if position.is_open:
                    self._follow(position, position.net, position.cost)
        return self._portfolios

    def limit(self, member: str) -> int | None:
        """In cents."""
        own = self._members.participant(member).risk_limit
        euros = self._rules.risk_limit if own is None else own
        return None if euros is None else euros * CASH_SCALE

    def uncovered(self, member: str) -> int:
        """The margin without collateral, over the accounts that a member holds or clears."""
        portfolios, values = self.portfolios(), self._cover()
        while self._stale:
            holder, group = pool = self._stale.pop()
            covered = values[Pot(holder.member, Purpose.POSITION, group, holder.account)]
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
        values, purposes = self._cover(), (Purpose.INDIVIDUAL, Purpose.EXTRAORDINARY, Purpose.OTHER)
        cushion = sum(values[Pot(member, purpose, group)] for purpose in purposes for group in (*Group, None))
        return max(0, self.uncovered(member) - limit - cushion)

    def check_risk(self, holder: Holder) -> None:
        member, clearer = holder.member, self._members.standing(holder).clearer
        if excess := self.excess(member):
            raise Refusal(Reason.LIMIT, f"{member} is {cash_text(excess)} over its risk limit: deposit collateral")
        if clearer != member and self.excess(clearer):
            raise Refusal(Reason.LIMIT, f"the clearing member {clearer} is over its risk limit")

    def check_position(self, holder: Holder, contract: Contract, net: int) -> None:
        limit = self._exposures.parameters(contract).position_limit
        if limit is not None:
            exposure = self._exposures.of(contract)
            portfolio = self.portfolios().get((self._members.standing(holder).pool, contract.group))
            before = portfolio.latent(exposure.risk) if portfolio else 0
            after = abs(before + net * exposure.units)
            if after > max(limit, abs(before)):
                raise Refusal(
                    Reason.LIMIT, f"the net position in {exposure.risk} would be {after}: its limit is {limit}"
                )

    def _cover(self) -> Counter[Pot]:
        if self._values is None:
            self._values = self._collateral.values()
            self._stale, self._uncovered, self._totals = set(self.portfolios()), Counter(), Counter()
        return self._values

    def _follow(self, position: Position, net: int, cost: int) -> None:
        if self._portfolios is not None:
            pool = self._members.standing(position.holder).pool, position.contract.group
            self._portfolios[pool].add(self._exposures.of(position.contract), net, cost)
            self._stale.add(pool)
