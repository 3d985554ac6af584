"""Why a message gets a session-level Reject."""

from enum import IntEnum


class RejectReason(IntEnum):
    """SessionRejectReason (373). An undefined tag gets 0, not 3. Signatures (8) and XmlData (12) are ignored."""

    INVALID_TAG_NUMBER = 0
    REQUIRED_TAG_MISSING = 1
    TAG_NOT_DEFINED_FOR_THIS_MESSAGE_TYPE = 2
    TAG_SPECIFIED_WITHOUT_A_VALUE = 4
    VALUE_IS_OUT_OF_RANGE = 5
    INCORRECT_DATA_FORMAT = 6
    DECRYPTION_PROBLEM = 7
    COMP_ID_PROBLEM = 9
    SENDING_TIME_ACCURACY_PROBLEM = 10
    INVALID_MSG_TYPE = 11
    TAG_APPEARS_MORE_THAN_ONCE = 13
    TAG_SPECIFIED_OUT_OF_REQUIRED_ORDER = 14
    REPEATING_GROUP_FIELDS_OUT_OF_ORDER = 15
    INCORRECT_NUM_IN_GROUP_COUNT = 16
    NON_DATA_VALUE_INCLUDES_FIELD_DELIMITER = 17
    UNSUPPORTED_APPLICATION_VERSION = 18
    OTHER = 99


class Fault:
    """Its text never repeats a value, because a misplaced one may be a password."""

    def __init__(self, reason: RejectReason, tag: int | None = None, detail: str = "") -> None:
        self.reason = reason
        self.tag = tag
        self.text = reason.name.replace("_", " ").capitalize() + (f": {detail}" if detail else "")
