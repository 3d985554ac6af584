"""NEGSEND.DAT, each firm's file of the day's trades (SEND Smart, Annex I)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import islice
from pathlib import Path
from typing import BinaryIO, Final

from gateway.back_office.fixed_width import ENCODING, Alpha, Numeric
from gateway.back_office.scope import Scope
from gateway.back_office.trades import Execution, executions
from gateway.common.errors import LonjaError
from gateway.config import Config
from gateway.config.settings import Environment
from gateway.fix.timestamps import date_text
from venue.common.side import Side
from venue.common.units import PRICE_DECIMALS, divide
from venue.model.trade import Deal
from venue.reference.market import Market
from venue.reference.rulebook import Rulebook

FORMAT: Final = "negsend"
_EVERY_FIRM: Final = "0000"  # in the file's name
_RECORDS_AT_ONCE: Final = 5_000

A, N = Alpha[Execution], Numeric[Execution]
CENTS, MILLIONTHS = 2, PRICE_DECIMALS


class DoesNotFit(LonjaError):
    """Raised once the file is whole, with asterisks in each field that could not hold its value."""


def _quote(deal: Deal) -> int:
    return 0 if deal.buy_back else deal.price


def _accrued_percent(deal: Deal) -> int:
    return 0 if deal.in_yield else deal.figures.accrued_percent or 0


def _end_price(deal: Deal) -> int:
    """The second leg's cash in percent of the nominal, to four decimals."""
    return divide(deal.buy_back.end_cash * 10**4, deal.quantity) if deal.buy_back else 0


def _timestamp(execution: Execution) -> str:
    return f"{execution.time:%Y%m%d-%H:%M:%S.%f}".rstrip("0").rstrip(".")


# The depository's numbers, and what it has settled, never come back to the venue: those fields stay empty.
LAYOUT: Final[tuple[Alpha[Execution] | Numeric[Execution], ...]] = (
    A("Tipo de registro", 2, lambda e: e.market.rules.segment),
    A("Entidad mediadora", 4, lambda e: e.party.entered_by),
    A("Plataforma de negociación", 4, lambda e: "9090"),
    A("Tipo de activo", 2, lambda e: e.deal.product),
    A("ISIN del valor", 12, lambda e: e.deal.isin),
    A("Fecha de negociación", 8, lambda e: date_text(e.deal.trade_date)),
    A("Hora de negociación", 8, lambda e: f"{e.time:%H%M%S%f}"[:8]),
    A("Sentido", 1, lambda e: "C" if e.side is Side.BUY else "V"),
    A("Signo rentabilidad", 1, lambda e: "-" if _quote(e.deal) < 0 else " "),
    N("Precio / Rentabilidad", 6, 4, lambda e: abs(_quote(e.deal)), MILLIONTHS),
    N("Efecto cupón", 2, 6, lambda e: _accrued_percent(e.deal), MILLIONTHS),
    N("Efectivo cupón", 13, 2, lambda e: e.deal.figures.accrued or 0, CENTS),
    A("Indicador de precio/rentabilidad", 1, lambda e: "0" if e.deal.buy_back else "9" if e.deal.in_yield else "1"),
    N("Importe nominal", 13, 2, lambda e: e.deal.quantity),
    N("Importe efectivo", 13, 2, lambda e: e.deal.figures.net, CENTS),
    A("Tipo de operación", 2, lambda e: f"{e.deal.type.value:02}"),
    A("Fecha de liquidación", 8, lambda e: date_text(e.deal.value_date)),
    A("Plataforma de liquidación", 11, lambda e: e.market.rules.depository_bic),
    N("Número de ejecución", 9, 0, lambda e: e.deal.number),
    A("Número operación de Iberclear", 35, lambda e: ""),
    A("Negociador", 4, lambda e: e.party.member),
    A("Fecha orden del mercado", 8, lambda e: date_text(e.market.day_of(e.party.entered_at or e.deal.time))),
    N("Número de orden de mercado", 9, 0, lambda e: e.party.order),
    A("Referencia del cliente de la orden", 16, lambda e: e.party.client_id, cut=True),
    A("Referencia externa de la orden", 15, lambda e: e.party.external_reference, cut=True),
    A("Miembro negociador contrapartida", 4, lambda e: e.counterparty.member),
    A("Fecha liquidación vuelta", 8, lambda e: date_text(e.deal.buy_back.end_date) if e.deal.buy_back else ""),
    N("Efectivo vuelta", 13, 2, lambda e: e.deal.buy_back.end_cash if e.deal.buy_back else 0, CENTS),
    A("Número de cuenta", 5, lambda e: e.account.code),
    A("BIC de liquidación", 11, lambda e: e.account.settlement_bic),
    A("Cuenta liquidación en Iberclear", 35, lambda e: e.account.settlement_account),
    A("CCV", 20, lambda e: e.ccv),
    A("Estado de la ejecución", 1, lambda e: "B" if e.cancelled else "A"),
    A("Estado de la operación en T2S", 1, lambda e: "B" if e.cancelled else "H" if e.is_held else " "),
    N("Nominal liquidado", 13, 2, lambda e: 0),
    N("Efectivo liquidado", 13, 2, lambda e: 0),
    A("Simultánea", 1, lambda e: "S" if e.deal.buy_back else "N"),
    A("MIC", 4, lambda e: e.deal.mic),
    A("Número operación Iberclear vuelta", 35, lambda e: ""),
    N("Precio vuelta", 6, 4, lambda e: _end_price(e.deal), 4),
    A("Timestamp", 24, _timestamp),
    A("Indicador instrucción IL", 1, lambda e: "S" if e.is_instructed else "N"),
    A("DCV EP de liquidación", 11, lambda e: e.market.rules.depository_bic if e.account.settlement_bic else ""),
    A("Diferimiento", 4, lambda e: e.deal.deferral.flag.value if e.deal.deferral else ""),
    A("Operación condicionada", 1, lambda e: "S" if e.deal.conditional else "N"),
    A("FILLER", 8, lambda e: ""),
)


def covers(rules: Rulebook) -> bool:
    return bool(rules.segment) and not rules.central_counterparty


def markets(config: Config) -> list[Market]:
    """Those whose trades the file holds."""
    return [market for market in config.directory.markets.values() if covers(market.rules)]


def file_name(config: Config, day: date, firm: str) -> str:
    """The annex names an entidad mediadora and a negociador. A firm's file has all its trades, so it is both."""
    environment = "P" if config.environment is Environment.PRODUCTION else "F"
    code = firm or _EVERY_FIRM
    return f"{environment}{code}{date_text(day)}{code}NEGSEND.DAT"


def write(out: BinaryIO, scope: Scope) -> None:
    records = _Records(scope)
    out.writelines(record for _, record in records)
    records.check_fit()


def write_for_each_firm(folder: Path, scope: Scope) -> None:
    """Into an empty folder, in one pass, and with one file open at a time. A firm without trades gets an empty file."""
    config, records = scope.config, _Records(scope)
    for firm in config.directory.participants.values():
        if any(market.name in firm.markets for market in markets(config)):
            (folder / file_name(config, scope.day, firm.code)).touch()
    remaining = iter(records)
    while some := list(islice(remaining, _RECORDS_AT_ONCE)):
        by_firm: defaultdict[str, list[bytes]] = defaultdict(list)
        for execution, record in some:
            for code in {execution.party.member, execution.party.entered_by}:
                by_firm[code].append(record)
        for code, lines in by_firm.items():
            with (folder / file_name(config, scope.day, code)).open("ab") as out:
                out.writelines(lines)
    records.check_fit()


class _Records:
    """One outsized trade must not keep the rest of the day from a back office, so it is reported at the end."""

    def __init__(self, scope: Scope) -> None:
        self._scope = replace(scope, applies=covers)
        self._misfits = 0
        self._first_misfit = ""

    def __iter__(self) -> Iterator[tuple[Execution, bytes]]:
        for execution in executions(self._scope):
            if covers(execution.market.rules):
                fields = [field.text(execution) or self._misfit(field, execution) for field in LAYOUT]
                yield execution, "".join(fields).encode(ENCODING) + b"\n"

    def check_fit(self) -> None:
        if self._misfits:
            raise DoesNotFit(
                f"NEGSEND.DAT has asterisks for {self._misfits} value(s) that do not fit, the first being "
                f"{self._first_misfit}. The csv and xlsx formats have them in full"
            )

    def _misfit(self, field: Alpha[Execution] | Numeric[Execution], execution: Execution) -> str:
        self._misfits += 1
        self._first_misfit = self._first_misfit or f"{field.name!r} of trade {execution.deal.number}"
        return "*" * field.width
