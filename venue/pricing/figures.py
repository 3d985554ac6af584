"""What a trade comes to."""

from msgspec import Struct


class Figures(Struct, array_like=True, frozen=True, gc=False):
    price: int  # in percent of the nominal, also where the instrument is quoted in yield
    principal: int  # cash before interest
    accrued: int | None = None  # only where the quotation is clean
    accrued_percent: int | None = None
    yield_rate: int | None = None

    @property
    def net(self) -> int:
        return self.principal + (self.accrued or 0)
