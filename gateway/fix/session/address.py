"""Who, behind a session, a message is from: a hub's client, a desk or a trader.

An address is the header fields that lead back to them, turned round and ready to be written.
"""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import Tag
from gateway.fix.writer import field

LONGEST_PART: Final = 64  # each open order keeps its address

_PAIRS: Final = (
    (Tag.ON_BEHALF_OF_COMP_ID, Tag.DELIVER_TO_COMP_ID),
    (Tag.ON_BEHALF_OF_SUB_ID, Tag.DELIVER_TO_SUB_ID),
    (Tag.ON_BEHALF_OF_LOCATION_ID, Tag.DELIVER_TO_LOCATION_ID),
    (Tag.SENDER_SUB_ID, Tag.TARGET_SUB_ID),
    (Tag.SENDER_LOCATION_ID, Tag.TARGET_LOCATION_ID),
)
_REVERSE_ROUTE: Final = dict(_PAIRS) | {back: forth for forth, back in _PAIRS}  # each tag, to the one that answers it
ADDRESS_TAGS: Final = frozenset(_REVERSE_ROUTE)


def return_address(message: Message) -> str:
    if not message.has_any(ADDRESS_TAGS):
        return ""
    return "".join([field(back, message.get(forth)[:LONGEST_PART]) for forth, back in _REVERSE_ROUTE.items()])


def address_problem(message: Message) -> str:
    """An address that had to be cut short might lead to somebody else."""
    for tag in _REVERSE_ROUTE:
        if len(message.get(tag)) > LONGEST_PART:
            return f"tag {tag} of the header may have {LONGEST_PART} characters"
    return ""
