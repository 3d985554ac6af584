"""The register of trades, and supervision's amendments to it."""

from datetime import date, datetime
from typing import Final

from msgspec import Struct

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Action, Day, Exact, Explained, Name, Number, Search, StatedLine, price_of
from gateway.console.levels import optional_price
from gateway.console.routing import Done, Found, Routes
from gateway.console.trades import search_trades
from gateway.journal.reader import JournalReader
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import cash_text, price_text
from venue.model.amendment import CancelTrade, ChangeAccount, CorrectTrade
from venue.model.trade import DeferralFlag, Mode, Party, Trade, TradeType
from venue.reference.instrument import DERIVATIVES

routes: Final = Routes("Trades")


class TradeQuery(Search):
    symbol: Name = ""
    firm: Name = ""

    def keeps(self, trade: Trade) -> bool:
        return self.symbol in ("", trade.deal.symbol) and self.firm in ("", *trade.firms())


class TradeSide(Struct):
    member: str
    account: str
    entered_by: str
    session: str
    client_id: str
    order: int | None


class Registered(Struct, kw_only=True):
    """`price` is as quoted. `reason` is that of the last amendment.

    `quantity` is a nominal, unless `in_contracts`. Then `cash` is the contracts' value, and only a premium is paid.
    """

    number: int
    time: datetime
    market: str
    symbol: str
    mic: str
    mode: Mode
    type: TradeType
    quantity: int
    in_contracts: bool
    price: str
    in_yield: bool
    yield_rate: str | None
    accrued: str | None
    cash: str
    value_date: date
    buyer: TradeSide
    seller: TradeSide
    deferral: DeferralFlag | None
    conditional: bool
    cancelled: bool
    revision: int
    reason: str


class Correction(Explained):
    price: Exact | None = None
    quantity: Number | None = None
    value_date: Day | None = None


class NewAccount(Action):
    side: Side
    account: StatedLine


@routes.get("/api/trades", shared=True)
async def trades(call: ApiCall, query: TradeQuery) -> Found[Registered]:
    """One day's trades, latest first, with both parties."""
    day = query.date or call.context.clock.today

    def search(reader: JournalReader) -> Found[Registered]:
        found, cursor = search_trades(reader, call.console.pace, day, query, query.keeps)
        return Found([_registered(call, trade) for trade in found], cursor)

    return await call.read(search)


@routes.get("/api/trades/{number}", shared=True)
async def trade(call: ApiCall) -> Registered:
    """One trade, of any day."""
    return _registered(call, await _read(call))


@routes.post("/api/trades/{number}/cancel")
async def cancel_trade(call: ApiCall, body: Explained) -> Done:
    """Cancels a trade. The reply has a warning if the trade has already gone to settlement."""
    await call.operations(body).execute(CancelTrade(call.number("trade"), body.reason))
    return Done()


@routes.post("/api/trades/{number}/correct")
async def correct_trade(call: ApiCall, body: Correction) -> Done:
    """Corrects a trade's price, quantity or value date."""
    command = CorrectTrade(call.number("trade"), body.reason, price_of(body.price), body.quantity, body.value_date)
    await call.operations(body).execute(command)
    return Done()


@routes.post("/api/trades/{number}/account")
async def change_account(call: ApiCall, body: NewAccount) -> Done:
    """Changes one side's account, while a book trade is still held."""
    await call.operations(body).execute(ChangeAccount(call.number("trade"), body.side, body.account))
    return Done()


async def _read(call: ApiCall) -> Trade:
    number = call.number("trade")
    found = await call.read(lambda reader: reader.trade(number))
    if found is None:
        raise Refusal(Reason.NOT_FOUND, f"there is no trade {number}")
    return found


def _side(party: Party) -> TradeSide:
    return TradeSide(party.member, party.account, party.entered_by, party.session, party.client_id, party.order or None)


def _registered(call: ApiCall, trade: Trade) -> Registered:
    deal, figures = trade.deal, trade.deal.figures
    return Registered(
        number=deal.number,
        time=call.time(deal.time),
        market=deal.market,
        symbol=deal.symbol,
        mic=deal.mic,
        mode=deal.mode,
        type=deal.type,
        quantity=deal.quantity,
        in_contracts=deal.product in DERIVATIVES,
        price=price_text(deal.price),
        in_yield=deal.in_yield,
        yield_rate=optional_price(figures.yield_rate),
        accrued=None if figures.accrued is None else cash_text(figures.accrued),
        cash=cash_text(figures.net),
        value_date=deal.value_date,
        buyer=_side(trade.buyer),
        seller=_side(trade.seller),
        deferral=deal.deferral.flag if deal.deferral else None,
        conditional=deal.conditional,
        cancelled=trade.cancelled,
        revision=deal.revision,
        reason=trade.reason,
    )
