"""The checklist's steps for each workflow. The venue's own answers show that the member's messages were right."""

from secrets import randbelow
from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.member.certify.bench import Bench
from gateway.member.certify.stage import COUNTERPARTY
from gateway.member.certify.verdict import Failure
from gateway.translate.executions import EXEC_TYPES
from gateway.translate.fields import price_text, read_price, read_side
from venue.common.side import Side
from venue.model.mass_cancel import CancelOrders
from venue.model.order import Change

_ACCEPTED: Final = {Tag.QUOTE_STATUS: "0"}
_REGISTERED: Final = {Tag.MATCH_STATUS: "0"}
_UPDATES: Final = (MsgType.MARKET_DATA_INCREMENTAL_REFRESH, MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH)


async def enter_order(bench: Bench) -> None:
    await _clear_the_book(bench)
    bench.tell(f"Enter a day order, such as to buy {_terms(bench)}.")
    await _report(bench, "a NewOrderSingle", Change.ACCEPTED)


async def replace_order(bench: Bench) -> None:
    bench.tell("Replace that order, with another price or quantity.")
    await _report(bench, "an OrderCancelReplaceRequest", Change.REPLACED)


async def cancel_order(bench: Bench) -> None:
    bench.tell("Cancel that order, by its new ClOrdID.")
    await bench.from_member("an OrderCancelRequest", MsgType.ORDER_CANCEL_REQUEST)
    await _report(bench, "the cancellation", Change.CANCELLED)


async def fill_order(bench: Bench) -> None:
    await _clear_the_book(bench)
    bench.tell(f"Enter a day order, such as to buy {_terms(bench)}. {COUNTERPARTY} will fill it.")
    order = await _report(bench, "a NewOrderSingle", Change.ACCEPTED)
    quantity, price = int(order.get(Tag.ORDER_QTY)), read_price(order.get(Tag.PRICE))
    await bench.counterparty.order(order.get(Tag.SYMBOL), read_side(order).opposite, quantity, price)
    await _report(bench, "the fill", Change.FILLED)


async def ask_for_quote(bench: Bench) -> None:
    listing = bench.listing
    bench.tell(f"Ask {COUNTERPARTY} for a quote on {listing.lot} of {listing.symbol}, with 537=0. Accept its quote.")
    status = await bench.to_member("a QuoteRequest", MsgType.QUOTE_STATUS_REPORT, _ACCEPTED)
    await bench.counterparty.quote(status.get(Tag.QUOTE_ID), _price(bench))
    await _report(bench, "a QuoteResponse that accepts the quote", Change.FILLED)


async def answer_with_quote(bench: Bench) -> None:
    bench.tell(f"{COUNTERPARTY} asks you for a quote. Offer {_terms(bench)}, and it will accept.")
    await bench.counterparty.ask_to_buy(bench.stage.symbol, bench.listing.lot)
    status = await bench.to_member("a Quote", MsgType.QUOTE_STATUS_REPORT, _ACCEPTED)
    await bench.counterparty.accept_quote(status.get(Tag.QUOTE_REQ_ID))
    await _report(bench, "the fill", Change.FILLED)


async def report_trade(bench: Bench) -> None:
    bench.tell(f"Report a sale to {COUNTERPARTY} of {_terms(bench, _block(bench))}. It will accept.")
    await bench.to_member("a TradeCaptureReport", MsgType.TRADE_CAPTURE_REPORT_ACK)
    await bench.counterparty.accept_report()
    await bench.to_member("the registered trade", MsgType.TRADE_CAPTURE_REPORT, _REGISTERED)


async def accept_report(bench: Bench) -> None:
    bench.tell(f"{COUNTERPARTY} reports a sale to you of {_terms(bench, _block(bench))}. Accept it.")
    await bench.counterparty.report_sale(bench.stage.symbol, _block(bench), _price(bench))
    await bench.to_member("a TradeCaptureReport that accepts it", MsgType.TRADE_CAPTURE_REPORT, _REGISTERED)


async def follow_the_book(bench: Bench) -> None:
    """Only the refresh tells the offer's price, so an order at that price shows that the engine has read it."""
    listing = bench.listing
    await _clear_the_book(bench)
    bench.tell(f"Subscribe to the book of {listing.symbol}, with 263=1. When an offer appears, buy at its exact price.")
    await bench.to_member(
        "a MarketDataRequest", MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH, {Tag.SYMBOL: listing.symbol}
    )
    price = _price(bench, ticks_away=1 + randbelow(20))
    await bench.counterparty.order(listing.symbol, Side.SELL, listing.lot, price)
    await bench.until("a subscription with updates of offers", lambda passage: passage.message.type in _UPDATES)
    order = await _report(bench, "an order at the offer's price", Change.ACCEPTED)
    if read_price(order.get(Tag.PRICE)) != price:
        raise Failure(f"the offer was at {price_text(price)}, and the order at {order.get(Tag.PRICE)}")
    await _report(bench, "an order that buys from the offer", Change.FILLED)


async def _report(bench: Bench, what: str, change: Change) -> Message:
    return await bench.to_member(what, MsgType.EXECUTION_REPORT, {Tag.EXEC_TYPE: EXEC_TYPES[change]})


async def _clear_the_book(bench: Bench) -> None:
    await bench.operations.execute(CancelOrders("certification starts this step with an empty book"))


def _price(bench: Bench, ticks_away: int = 0) -> int:
    listing = bench.listing
    return ((listing.reference or 0) // listing.tick + ticks_away) * listing.tick


def _block(bench: Bench) -> int:
    """The least that may trade bilaterally without a waiver."""
    instrument = bench.listing.instrument
    least = (instrument.liquid and instrument.lis_pre) or 1
    return -(-least // instrument.lot) * instrument.lot


def _terms(bench: Bench, quantity: int = 0) -> str:
    return f"{quantity or bench.listing.lot} of {bench.stage.symbol} at {price_text(_price(bench))}"
