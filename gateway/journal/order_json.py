"""Orders as JSON. Every message changes one, so they are written here, without a tuple of each for msgspec."""

from typing import Final

import msgspec
from librt.strings import BytesWriter

from gateway.fix.byte_ops import COMPILED, put_number, put_text
from venue.model.order import Order

_encode: Final = msgspec.json.Encoder().encode
_COMMA: Final = 44
_QUOTE: Final = 34
_BACKSLASH: Final = 92


def encode_orders(orders: list[Order]) -> bytes:
    """An object from each order's number to its `record`."""
    if not COMPILED or not orders:
        return _encode({order.number: order.record() for order in orders})
    return write_orders(orders)


def write_orders(orders: list[Order]) -> bytes:
    out = BytesWriter()
    for order in orders:
        out.write(b'],"' if len(out) else b'{"')
        put_number(out, order.number)
        out.write(b'":["')
        put_text(out, order.status)
        out.append(_QUOTE)
        _number(out, order.number)
        _number(out, order.priority)
        _number(out, order.history)
        _number(out, order.entered_at)
        _text(out, order.session)
        _text(out, order.entered_by)
        _text(out, order.member)
        _text(out, order.account)
        _text(out, order.client_id)
        _text(out, order.symbol)
        _text(out, order.side)
        _number(out, order.price)
        _number(out, order.quantity)
        _number(out, order.leaves)
        _number(out, order.filled)
        _number(out, order.turnover)
        _text(out, order.time_in_force)
        _optional(out, order.expire_date)
        _number(out, order.min_quantity)
        _text(out, order.external_reference)
        _text(out, order.ccv)
        _optional(out, order.special_terms)
        out.write(b",true" if order.held else b",false")
        _number(out, order.par_turnover)
        _text(out, order.return_address)
    out.write(b"]}")
    return out.getvalue()


def _number(out: BytesWriter, number: int) -> None:
    out.append(_COMMA)
    put_number(out, number)


def _text(out: BytesWriter, text: str) -> None:
    out.append(_COMMA)
    start = len(out)
    out.append(_QUOTE)
    for at in range(len(text)):
        code = ord(text[at])
        if not 32 <= code < 127 or code in (_QUOTE, _BACKSLASH):
            out.truncate(start)
            out.write(_encode(text))
            return
        out.append(code)
    out.append(_QUOTE)


def _optional(out: BytesWriter, value: object) -> None:
    out.write(b",null" if value is None else b"," + _encode(value))
