"""CollateralInquiry: each guarantee that is required, the collateral that covers it, the unpaid cash and the call."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.clearing.accounts import BACK_OFFICE, SCOPE_ROLES, Accounts, echo_account
from gateway.translate.clearing.answers import paced
from gateway.translate.clearing.cleared_members import ClearedMembers
from gateway.translate.clearing.inquiry import INQUIRY, Inquiry, read_inquiry
from gateway.translate.member_session import MemberSession
from gateway.translate.reading import Reading
from gateway.translate.router import MessageRouter
from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.common.units import cash_text
from venue.model.clearing.position import Holder
from venue.model.clearing.records import BANK_GUARANTEE, CASH, CollateralAccount, Guarantee, Payment

# CollInquiryStatus (945)
_ACCEPTED: Final = 0
_REJECTED: Final = 4
_RESULTS: Final = {Reason.ACCOUNT: 3, Reason.PARTY: 3, Reason.UNSUPPORTED: 8, Reason.NOT_AUTHORISED: 9}  # 946

# CollStatus (910)
_UNASSIGNED: Final = 0
_PARTIALLY_ASSIGNED: Final = 1
_ASSIGNED: Final = 3

_INQUIRY: Final = Reading(INQUIRY | {Tag.COLL_INQUIRY_ID}, roles=SCOPE_ROLES, selects=True)


class CollateralInquiries:
    def __init__(
        self, router: MessageRouter, house: ClearingHouse, accounts: Accounts, cleared: ClearedMembers
    ) -> None:
        self._router = router
        self._house = house
        self._accounts = accounts
        self._cleared = cleared
        router.route(MsgType.COLLATERAL_INQUIRY, self._request, self._refuse, _INQUIRY, BACK_OFFICE)

    def _request(self, session: MemberSession, message: Message) -> None:
        inquiry = read_inquiry(self._router, self._house, self._accounts, session, message)
        statement, assets = inquiry.statement, self._assets(inquiry)
        reports = [
            self._guarantee(each, assets[each.collateral_account])
            for each in statement.guarantees
            if inquiry.scope.covers(each.collateral_account.member, each.collateral_account.account)
        ]
        if inquiry.is_of_now:
            reports += self._controls(session.firm, inquiry)
        if inquiry.is_of_the_firm:
            reports += map(self._net_cash, self._house.payments.open_of(session.firm) if inquiry.is_of_now else [])
            reports.append(self._accounts.describe(Holder(session.firm, "")) | _cover(statement.call, 0, "call"))
        self._acknowledge(session, message, _ACCEPTED, {Tag.COLL_INQUIRY_RESULT: 0, Tag.TOT_NUM_REPORTS: len(reports)})
        shared = inquiry.shared | {Tag.COLL_INQUIRY_ID: _id(message), Tag.TOT_NUM_REPORTS: len(reports)}
        for count, report in enumerate(reports, 1):
            report |= shared | {Tag.COLL_RPT_ID: self._router.serial(), Tag.LAST_RPT_REQUESTED: count == len(reports)}
        session.job = paced(session, MsgType.COLLATERAL_REPORT, reports)

    def _assets(self, inquiry: Inquiry) -> dict[CollateralAccount, Counter[str]]:
        """Accounts that are margined together share their collateral."""
        assets: defaultdict[CollateralAccount, Counter[str]] = defaultdict(Counter)
        for holdings in inquiry.statement.holdings:
            collateral_account = holdings.collateral_account
            pooled = CollateralAccount(
                collateral_account.member,
                collateral_account.purpose,
                collateral_account.group,
                self._accounts.pool(collateral_account.member, collateral_account.account),
            )
            assets[pooled].update(holdings.assets)
        return assets

    def _guarantee(self, guarantee: Guarantee, assets: Counter[str]) -> Body:
        collateral_account = guarantee.collateral_account
        held = [
            {Tag.UNDERLYING_SYMBOL: asset, Tag.UNDERLYING_QTY: cash_text(n) if asset in (CASH, BANK_GUARANTEE) else n}
            for asset, n in sorted(assets.items())
        ]
        cover = _cover(
            guarantee.required, guarantee.value, f"{collateral_account.purpose} {collateral_account.group or 'all'}"
        )
        return (
            self._accounts.describe(Holder(collateral_account.member, collateral_account.account))
            | cover
            | {Tag.NO_UNDERLYINGS: held}
        )

    def _controls(self, firm: str, inquiry: Inquiry) -> Iterator[Body]:
        """What the firm has set for the members that it clears, or its clearing members for it."""
        for each in self._cleared.concerning(firm):
            if inquiry.scope.covers(each.member, ""):
                named = self._accounts.describe(Holder(each.member, ""), each.clearer)
                if each.limit is not None:
                    yield named | _cover(each.use, each.limit, "limit")
                if each.suspended:
                    yield named | _cover(0, 0, f"suspended {' '.join(each.suspended)}")

    def _net_cash(self, payment: Payment) -> Body:
        """Both amounts are negative where the clearing house is to pay."""
        cover = _cover(-payment.amount, -payment.paid, f"net-cash {payment.day:%Y%m%d} {payment.state}")
        due = self._house.day.market.day_of(payment.due)
        return self._accounts.describe(Holder(payment.member, "")) | cover | {Tag.SETTL_DATE: due}

    def _refuse(self, session: MemberSession, request: Message, refusal: Refusal) -> None:
        why = {Tag.COLL_INQUIRY_RESULT: _RESULTS.get(refusal.reason, 99), Tag.TEXT: plain(refusal.text)}
        self._acknowledge(session, request, _REJECTED, why)

    def _acknowledge(self, session: MemberSession, request: Message, status: int, outcome: Body) -> None:
        body = echo_account(session, request) | {Tag.COLL_INQUIRY_ID: _id(request), Tag.COLL_INQUIRY_STATUS: status}
        session.fix.write(MsgType.COLLATERAL_INQUIRY_ACK, body | outcome)


def _id(request: Message) -> str:
    """FIX 4.4 requires it in the acknowledgement, though not in the inquiry."""
    return request.get(Tag.COLL_INQUIRY_ID) or fields.NO_ID


def _cover(required: int, value: int, name: str) -> Body:
    return {
        Tag.COLL_STATUS: _ASSIGNED if value >= required else _PARTIALLY_ASSIGNED if value > 0 else _UNASSIGNED,
        Tag.CASH_OUTSTANDING: cash_text(required),
        Tag.TOTAL_NET_VALUE: cash_text(value),
        Tag.MARGIN_EXCESS: cash_text(value - required),
        Tag.TEXT: name,
    }
