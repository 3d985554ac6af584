"""The futures and options of instruments.csv."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Final

from gateway.config.clearing.underlyings import COLLATERAL_NAMES, IS_COLLATERAL_NAME, Underlyings
from gateway.config.folder import TableFile
from venue.reference.instrument import Instrument, Quotation
from venue.reference.market import Market
from venue.reference.series_terms import completed, family_of
from venue.reference.underlying import Family, Kind

_Stated = Callable[[Instrument], object]

_OF_A_DERIVATIVE: Final[dict[str, _Stated]] = {
    "underlying": lambda i: i.underlying,
    "multiplier": lambda i: i.multiplier,
    "strike": lambda i: i.strike,
    "style": lambda i: i.american,
    "settlement": lambda i: i.physical,
    "on_dividends": lambda i: i.on_dividends,
    "last_trading_date": lambda i: i.last_trading_date,
}
_OF_A_SECURITY: Final[dict[str, _Stated]] = {
    "quoted": lambda i: i.quoted is not Quotation.CLEAN,
    "coupon": lambda i: i.coupon,
    "floating": lambda i: i.floating,
    "pool_factor": lambda i: i.pool_factor != 1,
    "issue_date": lambda i: i.issue_date,
    "admission_date": lambda i: i.admission_date,
}


def check_terms(file: TableFile[Instrument], markets: Mapping[str, Market]) -> None:
    """What a row must and must not state, whatever its underlying."""
    refuse = file.refuse

    def keep_to(is_derivative: bool, column: str, stated: _Stated, reason: str) -> None:
        refuse(column, lambda i: i.is_derivative != is_derivative and stated(i), reason)

    uncleared = {name for name, market in markets.items() if not market.rules.central_counterparty}
    refuse(
        "product",
        lambda i: i.is_derivative and i.market in uncleared,
        "is a derivative, which needs a market with a central counterparty",
    )
    for column, stated in _OF_A_DERIVATIVE.items():
        keep_to(True, column, stated, "is only for a derivative")
    for column, stated in _OF_A_SECURITY.items():
        keep_to(False, column, stated, "is not for a derivative")
    refuse("underlying", lambda i: i.is_derivative and not i.underlying, "is empty, but a derivative needs one")
    refuse("maturity_date", lambda i: i.is_derivative and not i.maturity_date, "is empty, but a derivative expires")
    refuse("strike", lambda i: i.is_option and not i.strike, "is empty, but an option needs one")
    refuse("strike", lambda i: not i.is_option and i.strike, "is only for an option")
    refuse("style", lambda i: not i.is_option and i.american, "is only for an option")
    refuse("on_dividends", lambda i: i.is_option and i.on_dividends, "is only for a future")
    refuse("last_trading_date", lambda i: (i.last_trading_date or i.expiry) > i.expiry, "is after maturity_date")


class Series:
    """A row is a contract of one of the rulebook's families, which supplies what the row leaves out."""

    def __init__(self, file: TableFile[Instrument], underlyings: Underlyings, market: Market) -> None:
        self._file = file
        self._underlyings = underlyings
        self._market = market

    def check(self) -> None:
        refuse, symbols = self._file.refuse, self._file.values(lambda i: i.symbol.casefold())
        refuse(
            "underlying",
            lambda i: i.underlying.casefold() in symbols,
            "is the symbol of an instrument, and not the code of an underlying",
        )
        refuse("underlying", lambda i: i.underlying.casefold() in COLLATERAL_NAMES, IS_COLLATERAL_NAME)
        refuse(
            "underlying",
            lambda i: self._kind(i) is Kind.POWER,
            "is power, whose contracts the venue lists by itself: name their families under lists in underlyings.csv",
        )
        refuse("on_dividends", lambda i: i.on_dividends and self._is_not_on_a_stock(i), "is only for a stock's future")
        refuse("style", lambda i: i.american and self._is_not_on_a_stock(i), "is only for a stock option")
        refuse(
            "product",
            lambda i: self._kind(i) and not self._family(i),
            "is not a contract that the rulebook has on such an underlying",
        )
        refuse("settlement", self._settles_wrongly, "is not how the rulebook settles such a contract")

    def complete(self, instrument: Instrument) -> Instrument:
        family = self._family(instrument)
        underlying = family and self._underlyings.named(instrument.underlying)
        if not (family and underlying):
            return instrument
        return completed(replace(instrument, underlying=underlying.code), family, self._market)

    def _kind(self, instrument: Instrument) -> Kind | None:
        underlying = self._underlyings.named(instrument.underlying) if instrument.is_derivative else None
        return underlying.kind if underlying else None

    def _is_not_on_a_stock(self, instrument: Instrument) -> bool:
        return self._kind(instrument) not in (None, Kind.STOCK)

    def _family(self, instrument: Instrument) -> Family | None:
        underlying = self._underlyings.named(instrument.underlying) if instrument.is_derivative else None
        return family_of(instrument, underlying, self._market.rules) if underlying else None

    def _settles_wrongly(self, instrument: Instrument) -> bool:
        """A stock's future or option may be settled either way (MEFF Contracts 4.3.1, 5.3.2)."""
        family = self._family(instrument)
        if family is None or (family.kind is Kind.STOCK and not family.on_dividends):
            return False
        return instrument.physical not in (None, family.physical)
