"""The final account of a default: its losses are worked out, and met from the guarantees (MEFF Clearing 37)."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

from venue.clearing.apportion import apportion
from venue.clearing.collateral import Collateral
from venue.clearing.estate import Estates
from venue.clearing.exposures import Exposures
from venue.clearing.guarantees import Guarantees
from venue.clearing.margin import FINE
from venue.clearing.members import Members
from venue.clearing.risk import Pool
from venue.clearing.waterfall import Closed, Resources, debits_by_clearer, non_clearing_waterfall, waterfall
from venue.common.units import cash_text, divide
from venue.market.context import VenueContext
from venue.model.clearing.position import Contract, Holder
from venue.model.clearing.records import Certificate, CollateralAccount, Default, Layer, Purpose
from venue.reference.underlying import Group

Costs = Mapping[Group, int]


class Liquidation:
    def __init__(
        self, context: VenueContext, members: Members, exposures: Exposures, collateral: Collateral,
        guarantees: Guarantees, estates: Estates,
    ) -> None:  # fmt: skip
        self._context = context
        self._members = members
        self._exposures = exposures
        self._collateral = collateral
        self._guarantees = guarantees
        self._estates = estates

    def estimate(
        self, member: str, move: Fraction, costs: Costs, gains: Mapping[Pool, int] | None = None
    ) -> Certificate:
        """It changes nothing. Securities count after their haircuts, since they too would be sold in that market."""
        closed = self._closed(member, move, haircuts=True)
        closed = [each._replace(loss=each.loss - (gains or {}).get((each.pool, each.group), 0)) for each in closed]
        return self._certificate(member, closed, costs, haircuts=True)

    def carry_out(self, default: Default, costs: Costs) -> Certificate:
        """Once no position is open. Securities are sold at their last prices."""
        member = default.member
        closed = self._closed(member, Fraction(0), haircuts=False)
        certificate = self._certificate(member, closed, costs, haircuts=False)
        self._estates.withhold(default)
        for holdings in self._estates.holdings(member):  # 34.1 F
            self._guarantees.excuse(holdings.collateral_account, self._collateral.worth_of(holdings))
            self._collateral.take(holdings.collateral_account)
        if not default.is_clearing:
            self._repay_clearers(closed, certificate)
        for use in certificate.uses:
            if use.used and use.group and use.layer is Layer.HOUSE_GUARANTEE:
                self._guarantees.use_house_guarantee(use.group, use.used)
            elif use.used and use.layer is Layer.FUND:  # 20.5 E: the next call replenishes it
                collateral_account, amount = CollateralAccount(use.owner, Purpose.FUND, use.group), cash_text(use.used)
                self._collateral.realise(collateral_account, use.used)
                self._guarantees.excuse(collateral_account, use.used)
                text = f"{amount} euros of your {use.group} contribution have been used, and will be called."
                self._context.output.tell(use.owner, f"The default of {member}", text)
        self._guarantees.requirements.forget(member)
        return certificate

    def _certificate(self, member: str, closed: list[Closed], costs: Costs, haircuts: bool) -> Certificate:
        default = self._members.defaults.rows.get(member)
        if default.is_clearing if default else self._members.answers_for_itself(member):
            return waterfall(member, closed, costs, self._resources(member, haircuts))
        return non_clearing_waterfall(member, closed, costs)

    def _closed(self, member: str, move: Fraction, haircuts: bool) -> list[Closed]:
        results = self._results(member, move)
        margins: Counter[Pool] = Counter()
        for holdings in self._estates.holdings(member):
            collateral_account = self._collateral.pooled(holdings.collateral_account)
            if collateral_account.account and collateral_account.group:
                margins[Holder(collateral_account.member, collateral_account.account), collateral_account.group] += (
                    self._collateral.worth_of(holdings, haircuts)
                )
        closed = []
        for pool, group in sorted(results.keys() | margins.keys()):
            is_protected, clearer = False, member
            if self._members.exists(pool):
                kind, clearer, _ = self._members.standing(pool)
                # The clients of a member whose own default is settled have had what was theirs.
                is_paid = pool.member != member and not self._members.has_open_default(pool.member)
                is_protected = kind.is_protected and not is_paid
            loss, was_held = -results[pool, group], (pool, group) in results
            closed.append(Closed(pool, group, loss, margins[pool, group], is_protected, clearer, was_held))
        return closed

    def _results(self, member: str, move: Fraction) -> Counter[Pool]:
        """Its cash, and what closing its positions would bring after the move."""
        results = self._estates.cash(member)
        values: dict[Contract, int] = {}
        for each in self._estates.positions(member):
            if each.is_open:
                if each.contract not in values:
                    exposure = self._exposures.under(each.contract, [(move, Fraction(0))])
                    values[each.contract] = exposure.value - exposure.losses[0]
                gain = divide(each.net * values[each.contract], FINE) - each.cost
                results[self._members.standing(each.holder).pool, each.contract.group] += gain
        return results

    def _resources(self, member: str, haircuts: bool) -> Resources:
        collateral = self._collateral
        own = {
            (each.collateral_account.purpose, each.collateral_account.group): max(
                0, collateral.worth_of(each, haircuts)
            )
            for each in collateral.of_member(member)
            if not each.collateral_account.account
        }
        others = [each.code for each in self._members.everyone() if each.code != member]
        fund = {
            group: {code: amount for code in others if (amount := self._contribution(code, group, haircuts))}
            for group in Group
        }
        return Resources(own, {group: self._guarantees.house_guarantee(group) for group in Group}, fund)

    def _contribution(self, member: str, group: Group, haircuts: bool) -> int:
        """20.5 E. What a member has left there beyond its contribution is not at stake."""
        deposited = max(0, self._collateral.value(CollateralAccount(member, Purpose.FUND, group), haircuts))
        fixed = self._guarantees.requirements.fixed_contribution(member, group)
        return deposited if fixed is None else min(deposited, fixed)

    def _repay_clearers(self, closed: list[Closed], certificate: Certificate) -> None:
        """37.3: the collateral goes to the clearers, who have paid the losses, less what is owed to clients."""
        owed = Counter({(each.pool, each.group): each.amount for each in certificate.to_clients})
        for each in closed:
            self._estates.pay(each.pool, each.group, each.collateral - owed[each.pool, each.group])
        # D 2: a credit with one clearer first meets the debit with the other.
        debits = debits_by_clearer(closed, certificate.costs)
        offset = min((+debits).total(), (-debits).total())
        for sign, clearers in ((1, +debits), (-1, -debits)):
            for clearer, amount in apportion(offset, clearers).items():
                if first := next((each for each in closed if each.clearer == clearer), None):
                    self._estates.pay(first.pool, first.group, sign * amount)
