"""What a venue can run with, but will regret. These rules see only tables that have no problem."""

from collections.abc import Iterator

from gateway.config.clearing import advice as clearing
from gateway.config.columns import OwnedAccount
from gateway.config.folder import TableFile
from gateway.config.settings import Config
from venue.reference.directory import Directory
from venue.reference.instrument import DISCOUNT_PRODUCTS, Instrument
from venue.reference.participant import Capacity, Role
from venue.reference.rulebook import Rulebook

FIRM_CODE_WIDTH = 4  # SEND Smart, Annex I


def of_instruments(file: TableFile[Instrument], directory: Directory) -> None:
    def rules(instrument: Instrument) -> Rulebook:
        return directory.markets[instrument.market].rules

    file.warn_if_empty(
        "coupon",
        lambda i: not i.is_derivative and i.product not in DISCOUNT_PRODUCTS,
        lambda i: f"{i.symbol} accrues no interest: write 0 if it pays none",
    )
    file.warn_if_stated("class", lambda i: not rules(i).classes, "its market has no classes")
    file.warn_if_stated("lead_manager", lambda i: not rules(i).lead_manager_weeks, "its market has no such duty")


def of_accounts(file: TableFile[OwnedAccount], directory: Directory) -> None:
    def instructing(account: OwnedAccount) -> dict[str, Rulebook]:
        """The markets in which it trades, and which write settlement instructions or give them to the counterparty."""
        firm, is_clients = directory.participants[account.participant], account.capacity is Capacity.CLIENTS
        markets = {name: directory.markets[name].rules for name in firm.markets if firm.role is Role.MEMBER}
        return {
            name: rules
            for name, rules in markets.items()
            if (rules.settlement_batches or rules.gives_up_instructions) and not (is_clients and rules.own_account_only)
        }

    def first_own(account: OwnedAccount) -> str:
        accounts = directory.participants[account.participant].accounts.values()
        return next((each.code for each in accounts if each.capacity is not Capacity.CLIENTS), account.code)

    def settles_in(account: OwnedAccount) -> list[str]:
        markets = instructing(account).items()
        return [
            name for name, rules in markets if not rules.one_settlement_account or account.code == first_own(account)
        ]

    def advise(column: str) -> None:
        def is_overridden(account: OwnedAccount) -> bool:
            used = directory.participants[account.participant].accounts[first_own(account)]
            differs = getattr(account, column) != getattr(used, column)
            return differs and bool(instructing(account)) and not settles_in(account)

        file.warn_if_empty(
            column,
            settles_in,
            lambda a: f"the account {a.code} of {a.participant} cannot settle in {', '.join(settles_in(a))}",
        )
        file.warn_if_stated(column, is_overridden, "the member's first own account settles all its trades")

    advise("settlement_bic")
    advise("settlement_account")


def of_venue(config: Config) -> Iterator[str]:
    with_negsend = {name for name, market in config.directory.markets.items() if market.rules.segment}
    connected = {session.participant for session in config.sessions.values()}
    for firm in config.directory.participants.values():
        if not firm.markets and firm.code not in connected:  # as a spreadsheet's row of totals would be
            yield f"the participant {firm.code} is in no market, and has no session"
        if len(firm.code) > FIRM_CODE_WIDTH and firm.markets.keys() & with_negsend:
            yield f"NEGSEND.DAT has {FIRM_CODE_WIDTH} characters for a firm's code, so {firm.code} will be asterisks"
    yield from clearing.warnings(config.directory)
