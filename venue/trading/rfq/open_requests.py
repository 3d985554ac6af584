"""The requests that are open, and the ids by which their parties find them."""

from collections import Counter

from venue.model.rfq import Leg, Request, State
from venue.model.store import Store
from venue.model.trade import Party


class OpenRequests:
    def __init__(self, store: Store) -> None:
        self._table = store.table("rfq", Request)
        self.by_id = self._table.rows
        self.by_quote_id: dict[str, tuple[Request, Leg]] = {}
        self.by_own_quote_id: dict[tuple[str, str], tuple[Request, Leg]] = {}  # by session and its id
        self.per_firm: Counter[str] = Counter()
        for request in self.by_id.values():
            self.per_firm[request.initiator.entered_by] += 1
            for leg in request.legs.values():
                self._index(request, leg)

    def all(self) -> list[Request]:
        return sorted(self.by_id.values(), key=lambda request: request.initiator.entered_at)

    def add(self, request: Request) -> None:
        self.per_firm[request.initiator.entered_by] += 1
        self._table.put(request.id, request)

    def move(
        self,
        request: Request,
        leg: Leg,
        state: State,
        price: int | None = None,
        quote_id: str = "",
        quoter: Party | None = None,
        valid_until: int | None = None,
    ) -> None:
        """Any move kills the leg's earlier quote."""
        self._forget(leg)
        leg.state, leg.price, leg.quote_id, leg.quoter, leg.valid_until = state, price, quote_id, quoter, valid_until
        self._index(request, leg)
        self._table.put(request.id, request)

    def remove(self, request: Request) -> None:
        for leg in request.legs.values():
            self._forget(leg)
        self.per_firm[request.initiator.entered_by] -= 1
        self._table.remove(request.id)

    def _index(self, request: Request, leg: Leg) -> None:
        if leg.quoter:
            self.by_quote_id[leg.quote_id] = request, leg
            self.by_own_quote_id[leg.quoter.session, leg.quoter.client_id] = request, leg

    def _forget(self, leg: Leg) -> None:
        if leg.quoter:
            del self.by_quote_id[leg.quote_id]
            self.by_own_quote_id.pop((leg.quoter.session, leg.quoter.client_id), None)
