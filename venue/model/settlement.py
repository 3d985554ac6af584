"""The trades that go to the depository together."""

from msgspec import Struct

from venue.model.trade import Deal, Mode


class SettlementBatch(Struct, array_like=True, frozen=True):
    market: str
    due: int
    since: int
    until: int
    staged: bool = False  # its files are complete, and only have to be moved into the outbox

    @property
    def key(self) -> str:
        return f"{self.market} {self.due}"

    def covers(self, deal: Deal) -> bool:
        return deal.mode is Mode.BOOK and deal.market == self.market and self.since < deal.time <= self.until
