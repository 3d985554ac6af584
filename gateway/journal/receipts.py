"""What was answered to actions that came with a key, so that a repeat gets the same answer and does nothing.

A receipt is a live record. It commits with its action, and so outlasts a restart or a takeover.
"""

from collections import Counter, defaultdict
from typing import Final, NamedTuple

from msgspec import Struct

from gateway.common.clock import wall_time
from venue.common.refusal import Reason, Refusal
from venue.common.units import HOUR
from venue.model.store import Store

KEPT: Final = 7 * 24 * HOUR  # by the wall clock, since an action may move the market's
MOST_RECEIPTS: Final = 10_000  # this and the next for each operator, so that a feed cannot push out a person's
MOST_CHARACTERS: Final = 8_000_000


class ActionKey(NamedTuple):
    text: str  # chosen by the sender, without spaces
    fingerprint: str  # of what was asked


class Receipt(Struct, array_like=True, frozen=True):
    time: int
    fingerprint: str
    warning: str
    answer: str = ""  # in full, where there is more to it than the warning

    @property
    def size(self) -> int:
        return len(self.warning) + len(self.answer)


class Receipts:
    def __init__(self, store: Store) -> None:
        self._table = store.table("receipt", Receipt)  # by "operator key"
        self._by_operator: defaultdict[str, dict[str, Receipt]] = defaultdict(dict)  # the oldest first
        self._sizes: Counter[str] = Counter()
        for name, receipt in sorted(self._table.rows.items(), key=lambda item: item[1].time):
            operator, _, key = name.rpartition(" ")
            self._index(operator, key, receipt)

    def find(self, operator: str, key: ActionKey) -> Receipt | None:
        """It may not be committed yet."""
        receipt = self._table.rows.get(f"{operator} {key.text}")
        if receipt and receipt.fingerprint != key.fingerprint:
            raise Refusal(Reason.OTHER, "this Idempotency-Key was used for another request: give each action its own")
        return receipt

    def keep(self, operator: str, key: ActionKey, warning: str, answer: str = "") -> None:
        """For use inside a turn."""
        receipt, own = Receipt(wall_time(), key.fingerprint, warning, answer), self._by_operator[operator]
        if key.text in own:
            self._drop(operator, key.text)
        for each, receipts in self._by_operator.items():
            while receipts and next(iter(receipts.values())).time < receipt.time - KEPT:
                self._drop(each, next(iter(receipts)))
        while own and (len(own) >= MOST_RECEIPTS or self._sizes[operator] + receipt.size > MOST_CHARACTERS):
            self._drop(operator, next(iter(own)))
        self._table.put(f"{operator} {key.text}", receipt)
        self._index(operator, key.text, receipt)

    def _index(self, operator: str, key: str, receipt: Receipt) -> None:
        self._by_operator[operator][key] = receipt
        self._sizes[operator] += receipt.size

    def _drop(self, operator: str, key: str) -> None:
        self._sizes[operator] -= self._by_operator[operator].pop(key).size
        self._table.remove(f"{operator} {key}")
