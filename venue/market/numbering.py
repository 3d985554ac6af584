"""The numbers of orders and trades, and the ids of everything else. None is given twice."""

from hashlib import blake2b
from typing import Final

from venue.model.records import Counters
from venue.model.store import Store

_KEY: Final = "venue"


class Numbering:
    def __init__(self, store: Store, salt: str) -> None:
        """`salt` makes a new venue's ids unguessable."""
        self._table = store.table("counters", Counters)
        self._counters = self._table.rows.get(_KEY) or Counters(salt)
        self.last_order_number = self._counters.order
        self.last_trade_number = self._counters.trade

    def next_order_number(self) -> int:
        self.last_order_number += 1
        return self.last_order_number

    def next_trade_number(self) -> int:
        self.last_trade_number += 1
        return self.last_trade_number

    def next_reference(self, prefix: str) -> str:
        """An id that does not show how many others there are (SEND Smart 4.3.2)."""
        reference = self.peek_reference(prefix)
        self._counters.reference += 1
        self._table.put(_KEY, self._counters)
        return reference

    def peek_reference(self, prefix: str) -> str:
        following = str(self._counters.reference + 1).encode()
        return prefix + blake2b(following, key=self._counters.salt.encode(), digest_size=9).hexdigest().upper()

    def save(self) -> None:
        counters = self._counters
        if counters.order != self.last_order_number or counters.trade != self.last_trade_number:
            counters.order, counters.trade = self.last_order_number, self.last_trade_number
            self._table.put(_KEY, counters)
