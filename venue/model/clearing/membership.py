"""What a member is to the clearing house, and where each of its accounts stands (MEFF Clearing 4 and 13.11)."""

from enum import StrEnum
from typing import NamedTuple

from venue.model.clearing.position import Holder
from venue.reference.participant import AccountKind


class MemberClass(StrEnum):
    NON_CLEARING = "non-clearing"
    OWN_ACCOUNT = "non-clearing, own account"
    INDIVIDUAL = "individual clearing"
    GENERAL = "general clearing"


class Standing(NamedTuple):
    kind: AccountKind
    clearer: str  # empty where nobody has agreed to clear it
    pool: Holder  # the account under which its margin is worked out
