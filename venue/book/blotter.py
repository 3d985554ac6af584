"""The open orders of one session."""

from venue.book.order import Order


class Blotter:
    def __init__(self) -> None:
        self.by_client_id: dict[str, Order] = {}
        self.by_number: dict[int, Order] = {}

    def add(self, order: Order) -> None:
        self.by_client_id[order.client_id] = order
        self.by_number[order.number] = order

    def remove(self, order: Order) -> None:
        del self.by_client_id[order.client_id]
        del self.by_number[order.number]

    def rename(self, order: Order, client_id: str) -> None:
        del self.by_client_id[order.client_id]
        order.client_id = client_id
        self.by_client_id[client_id] = order
