"""The firms and accounts that a message names. A party that cannot be told for certain is refused."""

from typing import Final

from gateway.fix.message import Fields
from gateway.fix.tags import Tag
from gateway.translate.fields import EXECUTING_FIRM, only_party, optional_quantity
from gateway.translate.member_session import MemberSession
from venue.common.refusal import Reason, Refusal
from venue.market.context import VenueContext

CLEARING_FIRM: Final = "4"  # PartyRole (452)

PARTIES: Final = frozenset({Tag.NO_PARTY_IDS, Tag.PARTY_ID, Tag.PARTY_ID_SOURCE})
MEMBER_ROLES: Final = (EXECUTING_FIRM, CLEARING_FIRM)  # what `read_member` and `check_sender` read
NESTED_PARTIES: Final = frozenset(
    {Tag.NO_NESTED_PARTY_IDS, Tag.NESTED_PARTY_ID, Tag.NESTED_PARTY_ID_SOURCE, Tag.NESTED_PARTY_ROLE}
)
ALLOCATION: Final = frozenset({Tag.NO_ALLOCS, Tag.ALLOC_ACCOUNT, Tag.ALLOC_QTY})

CODES: Final = ("", "C", "D")  # PartyIDSource (447): a market's mnemonic, or the venue's own
_LEI: Final = "N"


def firm_code(context: VenueContext, named: str, source: str) -> str:
    """Whether a code is known is for the venue to say. A BIC in its tables may be a settlement agent's."""
    if source in CODES:
        return named
    if source != _LEI:
        raise Refusal(
            Reason.PARTY, f"PartyIDSource (447) {source} is not supported: name a firm by code (D) or LEI (N)"
        )
    found = [code for code, firm in context.firms.by_code.items() if firm.participant.lei == named]
    if len(found) != 1:
        raise Refusal(Reason.PARTY, f"{len(found)} participants have the LEI {named[:20]}: give a code, with 447=D")
    return found[0]


def read_firms(context: VenueContext, fields: Fields, role: str) -> list[str]:
    return [
        firm_code(context, each.get(Tag.PARTY_ID), each.get(Tag.PARTY_ID_SOURCE)) for each in _in_role(fields, role)
    ]


def read_member(context: VenueContext, session: MemberSession, fields: Fields) -> str:
    """The member that trades, if one is named. A clearing firm beside it must be the one that it has anyway."""
    member = only_party(read_firms(context, fields, EXECUTING_FIRM), EXECUTING_FIRM)
    for clearer in read_firms(context, fields, CLEARING_FIRM):
        firm = context.firms.by_code.get(member if context.firms.represents(session.trader, member) else session.firm)
        usual = firm.participant.clears_through if firm is not None else ()
        if clearer not in (session.firm, member) and usual != (clearer,):
            raise Refusal(Reason.PARTY, "the account decides the clearing firm, and PartyRole (452) 4 names another")
    return member


def check_sender(context: VenueContext, session: MemberSession, fields: Fields) -> None:
    """For a message that cannot be sent for another member, or whose member an id has already decided."""
    member = read_member(context, session, fields)
    if member not in ("", session.firm) and not context.firms.represents(session.trader, member):
        raise Refusal(Reason.PARTY, f"{session.firm} cannot send this for the firm that has PartyRole (452) 1")


def read_account_party(fields: Fields, role: str) -> str:
    """An account that is given as a party."""
    named = _in_role(fields, role)
    if any(each.get(Tag.PARTY_ID_SOURCE) not in CODES for each in named):
        raise Refusal(Reason.PARTY, f"the account that has PartyRole (452) {role} needs PartyIDSource (447) D")
    return only_party([each.get(Tag.PARTY_ID) for each in named], role)


def read_account(fields: Fields, quantity: int) -> str:
    """Account (1), or that of one allocation of the whole quantity."""
    account, allocations = fields.get(Tag.ACCOUNT), fields.group(Tag.NO_ALLOCS)
    if not allocations:
        return account
    if len(allocations) > 1 or optional_quantity(allocations[0], Tag.ALLOC_QTY) not in (None, quantity):
        raise Refusal(Reason.UNSUPPORTED, "NoAllocs (78) may hold one allocation, of the whole quantity")
    allocated = allocations[0].get(Tag.ALLOC_ACCOUNT)
    if account not in ("", allocated):
        raise Refusal(Reason.ACCOUNT, "AllocAccount (79) and Account (1) disagree: give one of them")
    return allocated


def _in_role(fields: Fields, role: str) -> list[Fields]:
    return [each for each in fields.group(Tag.NO_PARTY_IDS) if each.get(Tag.PARTY_ROLE) == role]
