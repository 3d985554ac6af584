"""Settlement instructions for book trades (SEND Smart 6.1.1), as ISO 20022 sese.023.001.11 documents."""

from collections.abc import Iterator
from functools import partial
from itertools import takewhile
from typing import Any, Final
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import structlog

from gateway.back_office.scope import Scope
from gateway.back_office.trades import Execution, sides
from gateway.fix.timestamps import date_text
from venue.common.side import Side
from venue.common.units import cash_text, price_text, to_datetime
from venue.model.settlement import SettlementBatch
from venue.model.trade import Trade
from venue.reference.calendar import DAY

NAMESPACE: Final = "urn:iso:std:iso:20022:tech:xsd:sese.023.001.11"
_MAY_MODIFY_OR_CANCEL: Final = "/IBRC/MDCY"  # 6.1.1
_LONGEST_ID: Final = 35  # Max35Text

# Elements in the schema's order. "A/B" is B inside A, "@A" an attribute and "." the text. What is empty is left out.
Tree = dict[str, Any]

log: Final = structlog.get_logger()


def instructions(scope: Scope, batch: SettlementBatch) -> Iterator[tuple[str, bytes]]:
    """A file name and a document for each side of each standing trade in the batch."""
    first = to_datetime(batch.since).date() - DAY  # in any time zone
    latest_first = scope.journal.trades(first, scope.day, batch.market, latest_first=True)
    unsettleable: set[tuple[str, str]] = set()
    for trade in takewhile(partial(_may_follow, batch), latest_first):
        if batch.covers(trade.deal) and not trade.cancelled:
            seller, buyer = sides(scope, trade)
            for own, other in ((seller, buyer), (buyer, seller)):
                if not (own.account.settlement_bic and own.account.settlement_account):
                    unsettleable.add((own.party.member, own.account.code))
                yield f"{_transaction_id(own)}.xml", _document(_instruction(own, other))
    for member, account in sorted(unsettleable):
        log.warning("instructions lack a settlement BIC or account", member=member, account=account)


def _may_follow(batch: SettlementBatch, trade: Trade) -> bool:
    """Whether the batch may still have trades with lower numbers. Only some trades are numbered out of their time."""
    return trade.deal.time > batch.since or trade.deal.replaces > 0 or trade.deal.reported_late


def _trade_id(own: Execution) -> str:
    return f"{own.deal.mic}{date_text(own.deal.trade_date)}{own.deal.number:09}"


def _transaction_id(own: Execution) -> str:
    return _trade_id(own) + ("D" if own.side is Side.SELL else "R")


def _instruction(own: Execution, other: Execution) -> Tree:
    deal, delivers, held = own.deal, own.side is Side.SELL, own.is_held
    seller, buyer = (own, other) if delivers else (other, own)

    def amount(cents: int) -> Tree:
        money = {"@Ccy": own.market.rules.currency, ".": cash_text(cents)}
        return {"Amt": money, "CdtDbtInd": "CRDT" if delivers else "DBIT"}

    return {
        "TxId": _transaction_id(own),
        "SttlmTpAndAddtlParams": {
            "SctiesMvmntTp": "DELI" if delivers else "RECE",
            "Pmt": "APMT",
            "CmonId": _trade_id(own),
        },
        "TradDtls": {
            "TradId": str(deal.number),
            "PlcOfTrad/MktTpAndId": {"Id/MktIdrCd": deal.mic, "Tp/Cd": "EXCH"},
            "TradDt/Dt/Dt": str(deal.trade_date),
            "SttlmDt/Dt/Dt": str(deal.value_date),
            "DealPric": {"Tp/Yldd": "true" if deal.in_yield else "false", "Val/Rate": price_text(deal.price)},
            "SttlmInstrPrcgAddtlDtls": held and _MAY_MODIFY_OR_CANCEL,
        },
        "FinInstrmId/ISIN": deal.isin,
        "QtyAndAcctDtls": {
            "SttlmQty/Qty/FaceAmt": str(deal.quantity),
            "AcctOwnr/Id": _participant(own),
            "SfkpgAcct/Id": own.account.settlement_account,
        },
        "SttlmParams": {
            "HldInd/Ind": "true" if held else "false",
            "SctiesTxTp/Cd": "TRAD",
            "PrtlSttlmInd": held and "PART",
            "ModCxlAllwd/Ind": held and "true",
        },
        "DlvrgSttlmPties": _settlement_parties(seller),
        "RcvgSttlmPties": _settlement_parties(buyer),
        "SttlmAmt": amount(deal.figures.net),
        "OthrAmts/AcrdIntrstAmt": deal.figures.accrued and amount(deal.figures.accrued),
        "OthrBizPties": _other_parties(own),
    }


def _other_parties(own: Execution) -> Tree:
    """The schema has no room for MARF's BIC, which is published one character short."""
    market_bic = own.market.rules.market_bic
    parties = {"Invstr/SfkpgAcct": own.ccv, "StockXchg/Id/AnyBIC": len(market_bic) in (8, 11) and market_bic}
    return parties if any(parties.values()) else {}


def _settlement_parties(execution: Execution) -> Tree:
    return {"Dpstry/Id/AnyBIC": execution.market.rules.depository_bic, "Pty1/Id": _participant(execution)}


def _participant(execution: Execution) -> Tree:
    """By its settlement BIC, or failing that by the market's code for the member."""
    if bic := execution.account.settlement_bic:
        return {"AnyBIC": bic}
    return {"PrtryId": {"Id": execution.party.member[:_LONGEST_ID], "Issr": execution.deal.mic}}


def _document(instruction: Tree) -> bytes:
    root = Element("Document")
    _grow(root, {"@xmlns": NAMESPACE, "SctiesSttlmTxInstr": instruction})
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'.encode()


def _grow(parent: Element, tree: Tree) -> None:
    for path, content in tree.items():
        if path == ".":  # a member gives the CCV, and XML has no way to write most control characters
            parent.text = content if content.isprintable() else "".join(c if c.isprintable() else "?" for c in content)
        elif path.startswith("@"):
            parent.set(path[1:], content)
        elif content:
            element = parent
            for name in path.split("/"):
                element = SubElement(element, name)
            _grow(element, content if isinstance(content, dict) else {".": content})
