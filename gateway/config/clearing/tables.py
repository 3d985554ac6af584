"""The clearing checks in their order, and the directory that comes of sound tables."""

from collections.abc import Mapping
from dataclasses import replace

from gateway.config.clearing import unread
from gateway.config.clearing.members import check_accounts, check_clearers
from gateway.config.clearing.own_funds import check_own_funds
from gateway.config.clearing.series import Series, check_terms
from gateway.config.clearing.underlyings import Underlyings
from gateway.config.columns import OwnedAccount
from gateway.config.folder import TableFile
from venue.reference.directory import Directory
from venue.reference.instrument import Instrument
from venue.reference.market import Market
from venue.reference.participant import Participant
from venue.reference.underlying import Underlying


class ClearingTables:
    def __init__(
        self, markets: Mapping[str, Market], instruments: TableFile[Instrument], underlyings: TableFile[Underlying]
    ) -> None:
        self._markets = markets
        self._instruments = instruments
        self._file = underlyings
        self._market = market = next((each for each in markets.values() if each.rules.central_counterparty), None)
        self._underlyings = market and Underlyings(underlyings, instruments, market)
        self._series = market and self._underlyings and Series(instruments, self._underlyings, market)

    def check(self, participants: TableFile[Participant], accounts: TableFile[OwnedAccount]) -> None:
        check_terms(self._instruments, self._markets)
        check_clearers(participants, self._market.name if self._market else "")
        if self._market and self._underlyings and self._series:
            self._underlyings.check()
            self._series.check()
            check_accounts(accounts, participants)
            check_own_funds(participants, accounts, self._market.name)
        else:
            self._file.refuse("code", lambda u: u.code, "is an underlying, but no market has a central counterparty")

    def complete(self, directory: Directory) -> Directory:
        if not (self._underlyings and self._series):
            return directory
        instruments = {symbol: self._series.complete(each) for symbol, each in directory.instruments.items()}
        return replace(directory, instruments=instruments, underlyings=self._underlyings.configured())

    def advise(
        self, participants: TableFile[Participant], accounts: TableFile[OwnedAccount], directory: Directory
    ) -> None:
        unread.of_instruments(self._instruments)
        unread.of_underlyings(self._file, directory)
        unread.of_members(participants, accounts, self._market.name if self._market else "")
