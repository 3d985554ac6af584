"""Seeded order flows whose outcome does not depend on how a venue interleaves the sessions.

Resting orders keep away from par, and only they are cancelled or replaced. Crossing orders come in pairs of one size:
a buy at or above par from the first firm, and a sell at or below par from the second. So each pair makes one trade.
"""

from random import Random
from typing import NamedTuple

CROSSING_QUANTITY = 100_000
QUOTE_SIZE = 10_000_000

_NEAR = 5  # crossing orders and quotes lie within this many cents of par
_LEVELS = 50  # of resting orders on each side, a cent apart
_BUY, _SELL = 1, 2
_PRICES = {cents: f"{100 + cents / 100:.2f}" for cents in range(-_NEAR - _LEVELS, _NEAR + _LEVELS + 1)}
_ORDER = "11=%d|55=%s|54=%d|60=20261221-08:00:00|38=%d|40=2|44=%s|"
_CANCEL = "41=%d|11=%d|55=%s|54=%d|60=20261221-08:00:00|"
_QUOTE = f"117=%d|537=1|55=%s|132=%s|133=%s|134={QUOTE_SIZE}|135={QUOTE_SIZE}|"

Request = tuple[int, str, str]  # the session's index, MsgType, and the body with | for SOH


class Script(NamedTuple):
    """Each request earns exactly one acknowledgement, and each trade two fills."""

    requests: list[Request]
    trades: int = 0


class Flow:
    """Sessions with an even index belong to the first firm, and the rest to the second."""

    def __init__(self, symbols: list[str], sessions: int, seed: int = 1) -> None:
        self._symbols = symbols
        self._sessions = sessions
        self._random = Random(seed).random
        self._open: list[tuple[int, int, str, int]] = []  # session, ClOrdID, symbol, side
        self._last_id = 0

    def resting(self, count: int) -> Script:
        return Script([self._rest() for _ in range(count)])

    def mixed(self, count: int) -> Script:
        """In every ten: three resting orders, three cancels, two replaces and two crossing orders."""
        requests: list[Request] = []
        trades = count // 10
        for _ in range(trades):
            symbol = self._symbol()
            requests += (self._rest(), self._cancel(), self._cross(symbol, _BUY), self._replace(), self._rest())
            requests += (self._cancel(), self._cross(symbol, _SELL), self._rest(), self._replace(), self._cancel())
        return Script(requests, trades)

    def quotes(self, count: int) -> Script:
        """Two-sided quotes around par, which never cross."""
        return Script([self._quote() for _ in range(count)])

    def _rest(self) -> Request:
        session, symbol, side = self._below(self._sessions), self._symbol(), _BUY + self._below(2)
        body = self._resting_terms(symbol, side)
        self._open.append((session, self._last_id, symbol, side))
        return session, "D", body

    def _cancel(self) -> Request:
        session, old_id, symbol, side = self._take()
        return session, "F", _CANCEL % (old_id, self._new_id(), symbol, side)

    def _replace(self) -> Request:
        session, old_id, symbol, side = self._take()
        body = f"41={old_id}|{self._resting_terms(symbol, side)}"
        self._open.append((session, self._last_id, symbol, side))
        return session, "G", body

    def _cross(self, symbol: str, side: int) -> Request:
        session, cents = 2 * self._below(self._sessions // 2) + (side == _SELL), self._below(_NEAR + 1)
        price = _PRICES[cents if side == _BUY else -cents]
        return session, "D", _ORDER % (self._new_id(), symbol, side, CROSSING_QUANTITY, price)

    def _quote(self) -> Request:
        bid, offer = _PRICES[-1 - self._below(_NEAR)], _PRICES[1 + self._below(_NEAR)]
        return self._below(self._sessions), "S", _QUOTE % (self._new_id(), self._symbol(), bid, offer)

    def _resting_terms(self, symbol: str, side: int) -> str:
        cents, quantity = _NEAR + 1 + self._below(_LEVELS), 1000 * (1 + self._below(500))
        return _ORDER % (self._new_id(), symbol, side, quantity, _PRICES[-cents if side == _BUY else cents])

    def _take(self) -> tuple[int, int, str, int]:
        """Any open order, so that a deep book is touched all over."""
        orders, index = self._open, self._below(len(self._open))
        orders[index], orders[-1] = orders[-1], orders[index]
        return orders.pop()

    def _symbol(self) -> str:
        return self._symbols[self._below(len(self._symbols))]

    def _new_id(self) -> int:
        self._last_id += 1
        return self._last_id

    def _below(self, limit: int) -> int:
        return int(self._random() * limit)  # several times faster than randrange
