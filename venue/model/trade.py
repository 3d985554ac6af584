"""A trade: its terms, which name nobody, and its two parties."""

from datetime import date
from enum import IntEnum, StrEnum

from msgspec import Struct
from msgspec.structs import replace

from venue.common.side import Side
from venue.model.messages import Audience, Private
from venue.pricing.figures import Figures


class Mode(StrEnum):
    """The dialogue that made the trade."""

    BOOK = "book"
    RFQ = "rfq"
    BILATERAL = "bilateral"
    LEG = "leg"  # the second leg of a spread. The trade numbered just before it is the first.


class TradeType(IntEnum):
    """SEND Smart 7, Códigos de operación. A simultánea is a sell/buy-back."""

    MARKET = 1
    AGREED_PRICE = 8
    REVERSAL = 9
    APPLICATION = 14
    AGREED_PRICE_SAME_DAY = 18
    CORRECTION = 19
    APPLICATION_SAME_DAY = 24
    SELL_BUY_BACK = 28
    SELL_BUY_BACK_APPLICATION = 34
    SELL_BUY_BACK_SAME_DAY = 38
    SELL_BUY_BACK_APPLICATION_SAME_DAY = 44
    RFQ = 48


class DeferralFlag(StrEnum):
    """SEND Smart 4.4."""

    SIZE = "SIZE"
    LARGE = "LRGS"
    ILLIQUID = "ILQD"
    DAILY = "DALY"  # AIAF 47: it waits for the daily publication


class Deferral(Struct, array_like=True, frozen=True, gc=False):
    flag: DeferralFlag
    price_due: int
    volume_due: int


class BuyBack(Struct, array_like=True, frozen=True, gc=False):
    """The two legs of a simultánea. The first settles on the trade's value date."""

    start_cash: int
    end_date: date
    end_cash: int


class Deal(Struct, array_like=True, frozen=True, gc=False):
    number: int
    trade_date: date
    time: int
    market: str
    symbol: str
    isin: str
    product: str
    mic: str
    mode: Mode
    type: TradeType
    quantity: int
    price: int  # as quoted
    in_yield: bool
    value_date: date
    figures: Figures
    conditional: bool = False
    deferral: Deferral | None = None
    buy_back: BuyBack | None = None
    revision: int = 0  # counts corrections, and a cancellation
    named: bool = False  # a book trade whose parties learn each other's names
    embargo: int = 0  # members may see it, but the public not before this time
    interposed: str = ""  # each party settles with this firm, and learns no other name
    pre_arranged: bool = False  # agreed outside a series' book, and published at once (MEFF Exchange 7.5)
    replaces: int = 0  # it was registered again for another party, and first had this number (CIMD 10)
    withheld_until: int = 0  # nobody else hears of it before its auction is over (CIMD 6.2.1)
    band: tuple[int, int] | None = None  # of a negotiated trade's own day, which a later correction must respect
    reported_late: bool = False  # on a later day than it was made (AIAF 43)

    @property
    def place(self) -> int:
        """Where it stands among the trades of its moment. A reassignment does not move it."""
        return self.replaces or self.number


class Party(Struct, array_like=True, frozen=True, gc=False):
    member: str
    account: str = ""
    entered_by: str = ""
    session: str = ""
    client_id: str = ""
    order: int = 0
    entered_at: int = 0
    external_reference: str = ""
    ccv: str = ""
    client: str = ""  # the member stands for this client of its own (AIAF 35)
    settlement_bic: str = ""  # these two only where the market passes them on (CIMD 8)
    settlement_account: str = ""
    limit: int | None = None  # of its order, when the trade was made
    return_address: str = ""  # see Trader

    @property
    def sender(self) -> Audience:
        """The session that entered it."""
        return Audience(self.entered_by, self.session, return_address=self.return_address)


class Trade(Struct, array_like=True, frozen=True, gc=False):
    deal: Deal
    buyer: Party
    seller: Party
    cancelled: bool = False
    amended_at: int = 0
    reason: str = ""

    def sides(self) -> tuple[tuple[Side, Party], tuple[Side, Party]]:
        return (Side.SELL, self.seller), (Side.BUY, self.buyer)

    def firms(self) -> list[str]:
        """The members, and the brokers that acted for them."""
        buyer, seller = self.buyer, self.seller
        return list(dict.fromkeys((seller.member, buyer.member, seller.entered_by, buyer.entered_by)))

    def seen_by(self, firm: str) -> "Trade":
        """The book is blind (SEND Smart 4.1). Elsewhere a firm learns the other's name, and no more."""
        buyer, seller = self._shown(self.buyer, firm), self._shown(self.seller, firm)
        return Trade(self.deal, buyer, seller, self.cancelled, self.amended_at, self.reason)

    def party_on(self, side: Side) -> Party:
        return self.buyer if side is Side.BUY else self.seller

    def with_party(self, side: Side, party: Party) -> "Trade":
        return replace(self, buyer=party) if side is Side.BUY else replace(self, seller=party)

    def counterparty_of(self, side: Side) -> Party:
        """As the firm on that side may see it."""
        return self._to_others(self.seller if side is Side.BUY else self.buyer)

    def _shown(self, party: Party, firm: str) -> Party:
        return party if firm in (party.member, party.entered_by) else self._to_others(party)

    def _to_others(self, party: Party) -> Party:
        if self.deal.interposed:
            return Party(self.deal.interposed)
        if self.deal.mode in _BLIND and not self.deal.named:
            return ANONYMOUS
        return Party(party.member, settlement_bic=party.settlement_bic, settlement_account=party.settlement_account)


ANONYMOUS = Party("")
_BLIND = Mode.BOOK, Mode.LEG


class TradeCaptured(Private):
    """A firm's copy of a trade that was registered, corrected or cancelled."""

    trade: Trade
    moved: Side | None = None  # nothing has changed but this side's account


class Executed(Private):
    """A fill with no order behind it, or a change to one, for the session that negotiated it."""

    trade: Trade
    side: Side
    response_id: str = ""
