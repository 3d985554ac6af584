"""The open orders of one session."""

from venue.model.order import Order, OrderStatus


class Blotter:
    def __init__(self) -> None:
        self.by_client_id: dict[str, Order] = {}

    def add(self, order: Order) -> None:
        self.by_client_id[order.client_id] = order

    def remove(self, order: Order) -> None:
        del self.by_client_id[order.client_id]

    def rename(self, order: Order, client_id: str) -> None:
        self.remove(order)
        order.client_id = client_id
        self.add(order)

    def live(self, stored: Order) -> Order:
        """The journal gives back a copy. While an order is open, the one in the book is the one to change."""
        return self.by_client_id[stored.client_id] if stored.status is OrderStatus.OPEN else stored
