"""From a folder to a Config, or to the list of all that is wrong with it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from gateway.common.errors import LonjaError
from gateway.config import advice, checks, columns, values, venue_file
from gateway.config.clearing.tables import ClearingTables
from gateway.config.columns import OwnedAccount
from gateway.config.folder import TableFile, unread_files
from gateway.config.production import refuse_sample_passwords
from gateway.config.settings import Config, Environment
from gateway.tables import Table
from venue.reference.directory import Directory
from venue.reference.market import Market
from venue.reference.participant import Account, Participant


class ConfigError(LonjaError):
    """`problems` has one line for each error, with its file, row, column and value."""

    def __init__(self, problems: Iterable[object], warnings: Iterable[str] = ()) -> None:
        self.problems = [str(problem) for problem in problems]
        self.warnings = tuple(warnings)  # what was not read may be the cause
        super().__init__(self.problems)

    def __str__(self) -> str:
        count = "1 problem" if len(self.problems) == 1 else f"{len(self.problems)} problems"
        return "\n  ".join([f"The configuration has {count}:", *self.problems])


def load_config(folder: Path) -> Config:
    try:
        return _load(folder.absolute())
    except OSError as error:
        raise ConfigError([f"{folder}: cannot be read as a configuration folder: {error.strerror}"]) from None


def _load(folder: Path) -> Config:
    venue = venue_file.VenueFile(folder)
    instruments = TableFile(folder, "instruments", columns.INSTRUMENTS)
    participants = TableFile(folder, "participants", columns.PARTICIPANTS)
    accounts = TableFile(folder, "accounts", columns.ACCOUNTS)
    sessions = TableFile(folder, "sessions", columns.SESSIONS)
    operators = TableFile(folder, "operators", columns.OPERATORS)
    underlyings = TableFile(folder, "underlyings", columns.UNDERLYINGS, optional=True)
    tables = (instruments, underlyings, participants, accounts, sessions, operators)

    names = {values.MARKETS: venue.market_names, values.PARTICIPANTS: participants.names("code")}
    for table in tables:
        table.validate({among: known for among, known in names.items() if known is not None})

    checks.check_instruments(instruments)
    checks.check_participants(participants)
    checks.check_listings(instruments, participants, venue.markets)
    checks.check_accounts(accounts, participants, {name: rules.name for name, rules in venue.markets.items()})
    checks.check_sessions(sessions, participants, accounts, venue.fix)
    checks.check_operators(operators)
    markets = {name: Market(name, rules) for name, rules in venue.markets.items()}
    clearing = ClearingTables(markets, instruments, underlyings)
    if venue.knows_what_is_cleared:
        clearing.check(participants, accounts)
    if venue.environment is Environment.PRODUCTION:
        refuse_sample_passwords(sessions)
        refuse_sample_passwords(operators)

    if problems := [*venue.problems, *(problem for table in tables for problem in table.problems)]:
        raise ConfigError(problems, _warnings(folder, [each.table for each in tables]))
    assert venue.comp_id and venue.environment and venue.fix and venue.http and venue.limits and venue.journal
    directory = Directory(
        markets=markets,
        instruments={
            each.symbol: replace(each, category=checks.security_class(each, venue.markets[each.market]))
            for each in instruments.items
        },
        participants=_with_accounts(participants.items, accounts.items),
    )
    config = Config(
        folder=folder,
        comp_id=venue.comp_id,
        environment=venue.environment,
        directory=clearing.complete(directory),
        sessions={session.comp_id: session for session in sessions.items},
        operators={operator.username: operator for operator in operators.items},
        fix=venue.fix,
        http=venue.http,
        limits=venue.limits,
        journal=venue.journal,
    )
    advice.of_instruments(instruments, config.directory)
    advice.of_accounts(accounts, config.directory)
    clearing.advise(participants, accounts, config.directory)
    return replace(config, warnings=(*_warnings(folder, [each.table for each in tables]), *advice.of_venue(config)))


def _warnings(folder: Path, tables: list[Table]) -> Iterator[str]:
    yield from unread_files(folder, [venue_file.NAME, *(table.file for table in tables)])
    for table in tables:
        yield from map(str, sorted(table.warnings, key=lambda warning: warning.row))


def _with_accounts(participants: list[Participant], accounts: list[OwnedAccount]) -> dict[str, Participant]:
    owned: defaultdict[str, dict[str, Account]] = defaultdict(dict)
    for row in accounts:
        owned[row.participant][row.code] = row.account()
    return {firm.code: replace(firm, accounts=owned[firm.code]) for firm in participants}
