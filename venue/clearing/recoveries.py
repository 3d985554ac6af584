"""A recovery from a defaulter goes to those who met its losses, the last of them first (MEFF Clearing 37.4 H)."""

from typing import Final

from venue.clearing.apportion import apportion
from venue.clearing.collateral import Collateral
from venue.clearing.estate import Estates
from venue.clearing.guarantees import Guarantees
from venue.clearing.members import Members
from venue.common.refusal import Reason, Refusal
from venue.common.units import cash_text
from venue.market.context import VenueContext
from venue.model.clearing.commands import RecordRecovery
from venue.model.clearing.records import CASH, Certificate, Claim, CollateralAccount, Layer, Purpose
from venue.model.messages import FollowUp
from venue.model.notes import RECOVERY
from venue.reference.underlying import Group

_REPAID_IN_TURN: Final = (Layer.CLEARER, Layer.HOUSE_RESOURCES, Layer.FUND, Layer.HOUSE_GUARANTEE)


class Recoveries:
    def __init__(
        self, context: VenueContext, members: Members, collateral: Collateral, guarantees: Guarantees, estates: Estates
    ) -> None:
        self._context = context
        self._members = members
        self._collateral = collateral
        self._guarantees = guarantees
        self._estates = estates
        self.claims = context.store.table("claims", list[Claim])  # by defaulter. They outlast its reinstatement.
        for member, default in sorted(members.defaults.rows.items()):
            if default.certificate and member not in self.claims.rows:  # the first release kept only the certificate
                self.open(default.certificate)

    def open(self, certificate: Certificate) -> None:
        uses = (each for each in certificate.uses if each.used and each.layer in _REPAID_IN_TURN)
        claims = [Claim(each.layer, each.group, each.owner, each.used) for each in uses]
        self.claims.put(certificate.member, [*self.claims.rows.get(certificate.member, ()), *claims])

    def record(self, command: RecordRecovery) -> None:
        member, left, claims = command.member, command.amount, self.claims.rows.get(command.member, [])
        if not (owed := sum(each.used - each.recovered for each in claims)):
            raise Refusal(Reason.NOT_FOUND, f"{member} owes nothing from a default that is settled")
        if not 0 < left <= owed:
            raise Refusal(Reason.QUANTITY, f"up to {cash_text(owed)} euros are still to be recovered from {member}")
        for layer in _REPAID_IN_TURN:
            unpaid = {at: each.used - each.recovered for at, each in enumerate(claims) if each.layer is layer}
            for at, amount in apportion(min(left, sum(unpaid.values())), unpaid).items():
                if amount:
                    claims[at].recovered, left = claims[at].recovered + amount, left - amount
                    self._repay(member, claims[at], amount)
        self.claims.put(member, claims)

    def _repay(self, defaulter: str, claim: Claim, amount: int) -> None:
        group, owner, members = claim.group or Group.FINANCIAL, claim.owner, self._members
        self._context.output.note(
            RECOVERY, {"member": defaulter, "layer": claim.layer, "owner": owner, "amount": amount}
        )
        if claim.layer is Layer.HOUSE_GUARANTEE:
            self._guarantees.restore_house_guarantee(group, amount)
        if not owner:
            return
        is_member = any(each.code == owner for each in members.everyone())
        account = next(filter(members.is_sound, members.accounts(owner)), None) if is_member else None
        if account is None:
            self._context.output.events.append(
                FollowUp(f"pay {cash_text(amount)} euros to {owner}, which has no sound account here")
            )
            return
        if claim.layer is Layer.FUND:
            self._collateral.add(CollateralAccount(owner, Purpose.FUND, group), CASH, amount)
        else:
            self._estates.pay(account, group, amount)
        where = f"your {group} default fund contribution" if claim.layer is Layer.FUND else "your next net cash"
        self._context.output.tell(
            owner, f"The default of {defaulter}", f"{cash_text(amount)} euros are recovered, and go to {where}."
        )
