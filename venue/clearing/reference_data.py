"""Reference data may not change under open positions or collateral."""

from collections import Counter

from venue.clearing.collateral import Collateral
from venue.clearing.ledger import Ledger
from venue.clearing.members import Members, contracted_clearer, stays_with_clearer
from venue.clearing.payments import Payments
from venue.common.refusal import Reason, Refusal
from venue.market.context import VenueContext
from venue.model.clearing.position import OUTSIDE, Holder, Position
from venue.reference.directory import Directory
from venue.reference.instrument import Instrument
from venue.reference.market import Market
from venue.reference.participant import Participant, Role, Status
from venue.reference.series_terms import identity, underlying_named
from venue.reference.underlying import Kind


class ReferenceDataGuard:
    """The journal holds no reference data, so this keeps what it needs to notice a change after a restart."""

    def __init__(
        self,
        context: VenueContext,
        market: Market,
        ledger: Ledger,
        collateral: Collateral,
        members: Members,
        payments: Payments,
    ) -> None:
        self._context = context
        self._market = market
        self._ledger = ledger
        self._collateral = collateral
        self._members = members
        self._payments = payments
        # By symbol, as they were when a position last opened
        self._terms = context.store.table("held terms", Instrument)  # of those that are configured
        self._kinds = context.store.table("held kind", Kind)  # of the underlying
        self._kept: set[str] = set()
        ledger.on_change.append(self._keep)

    def check(self, directory: Directory) -> None:
        self._check_accounts(directory)
        self._check_wound_up(directory)
        for symbol in filter(None, self._ledger.symbols()):
            if not self._is_unchanged(symbol, directory):
                text = f"{symbol} has open positions, so it stays, with its terms and its underlying as they are"
                raise Refusal(Reason.UNSUPPORTED, text)
        self._kept.clear()

    def forget_closed(self) -> None:
        for table in (self._terms, self._kinds):
            for symbol in [symbol for symbol in table.rows if not self._ledger.is_held(symbol)]:
                table.remove(symbol)
                self._kept.discard(symbol)

    def _check_accounts(self, directory: Directory) -> None:
        with_positions = {each.holder for each in self._ledger.everything()} - {OUTSIDE}
        needed = {
            Holder(each.collateral_account.member, each.collateral_account.account)
            for each in self._collateral.table.rows.values()
        }
        needed |= {Holder(member, "") for member in self._payments.members()}
        for default in self._members.defaults.rows.values():
            if not default.certificate:
                needed |= {Holder(default.member, ""), *(each.pool for each in default.balances)}
        for holder in sorted(with_positions | needed):
            member = self._member(directory, holder.member)
            if not member or (holder.account and holder.account not in member.accounts):
                what = f"account {holder.account} of {holder.member}" if holder.account else holder.member
                why = "has positions, collateral or unpaid cash, or is in default"
                raise Refusal(Reason.NOT_FOUND, f"{what} {why}, and must stay in {self._market.name}")
            if holder in with_positions and not self._is_cleared(directory, member, holder.account):
                raise Refusal(Reason.PARTY, f"{member.code} has positions, and needs a clearing member")

    def _check_wound_up(self, directory: Directory) -> None:
        """A clearer whose default is settled has nothing left, so no account may come to rest on it."""
        positions = [each for each in self._ledger.everything() if self._is_adrift(directory, each.holder)]
        cash: Counter[str] = Counter()
        for each in positions:
            cash[each.holder.member] += sum(each.cash.values())
        members = {each.holder.member for each in positions if each.is_open}
        # Even a gain may have to be handed on, while the member's own default is open.
        members |= {
            code for code, amount in cash.items() if amount < 0 or (amount and self._members.has_open_default(code))
        }
        for default in self._members.defaults.rows.values():
            pools = (each.pool for each in default.balances if each.amount and not default.is_clearing)
            members |= {pool.member for pool in pools if self._is_adrift(directory, pool)}
        if members:
            raise Refusal(Reason.PARTY, f"{min(members)} needs a clearing member that is not in default")

    def _is_adrift(self, directory: Directory, holder: Holder) -> bool:
        if not holder.account:
            return False
        member, defaults = directory.participants[holder.member], self._members.defaults.rows
        account = member.accounts[holder.account]
        default = defaults.get(contracted_clearer(member, account, self._market.name))
        return bool(default and default.certificate) and stays_with_clearer(account, defaults.get(member.code))

    def _member(self, directory: Directory, code: str) -> Participant | None:
        found = directory.participants.get(code)
        return found if found and found.role is Role.MEMBER and self._market.name in found.markets else None

    def _is_cleared(self, directory: Directory, member: Participant, account: str) -> bool:
        code = contracted_clearer(member, member.accounts[account], self._market.name)
        clearer = self._member(directory, code) if code in (member.code, *member.clears_through) else None
        return clearer is not None and clearer.markets[self._market.name] is Status.CLEARING

    def _is_unchanged(self, symbol: str, directory: Directory) -> bool:
        before, now = self._terms.rows.get(symbol), directory.instruments.get(symbol)
        if before and (not now or now.market != self._market.name or identity(now) != identity(before)):
            return False
        series = self._context.listings.series.rows.get(symbol)
        if series and series.market != self._market.name:
            return False
        return self._kinds.rows.get(symbol) in (None, self._kind(symbol, directory))

    def _kind(self, symbol: str, directory: Directory) -> Kind:
        """Of a series' underlying, or of the shares or the bond that are to be delivered."""
        terms = self._context.listings.series.rows.get(symbol) or directory.instruments.get(symbol)
        if terms and not terms.is_derivative and symbol not in directory.underlyings:
            return Kind.DEBT
        code = terms.underlying if terms and terms.is_derivative else symbol
        return underlying_named(code, directory.underlyings, self._market.rules).kind

    def _keep(self, position: Position, net: int, cost: int) -> None:
        symbol, directory = position.contract.symbol, self._context.directory
        if symbol not in self._kept:
            self._kept.add(symbol)
            configured = directory.instruments.get(symbol)
            if configured and configured.market == self._market.name and configured != self._terms.rows.get(symbol):
                self._terms.put(symbol, configured)
            if (kind := self._kind(symbol, directory)) is not self._kinds.rows.get(symbol):
                self._kinds.put(symbol, kind)
