"""The private venue's configuration: the member's one session, one instrument, and a fictional counterparty."""

from dataclasses import dataclass, replace
from typing import Final

from gateway.config.settings import Config, Environment, Listener, SessionConfig, SessionKind
from gateway.errors import LonjaError
from gateway.member.certify.tap import LOOPBACK
from venue.reference.instrument import Instrument
from venue.reference.market import Market
from venue.reference.participant import Account, Participant, Role, Status
from venue.units import HOUR

COUNTERPARTY: Final = "CERT"


@dataclass(frozen=True, slots=True)
class Stage:
    config: Config
    session: SessionConfig
    symbol: str
    clock: int


def set_stage(config: Config, comp_id: str, symbol: str, now: int) -> Stage:
    """The member keeps its real credentials. Its address and certificate are not checked: the tap would hide them."""
    directory = config.directory
    session = replace(_session(config, comp_id), allowed_addresses=(), client_certificate="")
    instrument = _instrument(config, directory.participants[session.participant], symbol, now)
    accounts = {"1": Account(code="1")}
    firm = Participant(code=COUNTERPARTY, markets={instrument.market: Status.MEMBER}, accounts=accounts)
    private = replace(
        config,
        environment=Environment.TRAINING,
        directory=replace(directory, participants=directory.participants | {COUNTERPARTY: firm}),
        sessions={comp_id: session},
        operators={},
        fix=Listener(host=LOOPBACK, port=0),
        http=Listener(host=LOOPBACK, port=0),
    )
    return Stage(private, session, instrument.symbol, _trading_time(directory.markets[instrument.market], now))


def _session(config: Config, comp_id: str) -> SessionConfig:
    fit = {
        name: session
        for name, session in config.sessions.items()
        if session.kind is SessionKind.TRADING
        and config.directory.participants[session.participant].role is Role.MEMBER
        and COUNTERPARTY not in (name, session.participant)
    }
    if comp_id not in fit:
        raise LonjaError(f"{comp_id} is not a member's trading session: give --session one of {', '.join(fit)}")
    return fit[comp_id]


def _instrument(config: Config, member: Participant, symbol: str, now: int) -> Instrument:
    directory = config.directory
    for instrument in directory.instruments.values():
        market = directory.markets[instrument.market]
        settles = market.value_date(market.day_of(_trading_time(market, now)))
        if (
            symbol in ("", instrument.symbol)
            and instrument.market in member.markets
            and instrument.reference_price is not None
            and (instrument.maturity_date is None or settles < instrument.maturity_date)
        ):
            return instrument
    wanted = f"an instrument with a reference price that {member.code} can trade today"
    raise LonjaError(f"{symbol} is not {wanted}" if symbol else f"the configuration needs {wanted}")


def _trading_time(market: Market, now: int) -> int:
    """Now, if the market has a couple of hours left. Otherwise its next opening."""
    return now if market.is_open(now) and market.is_open(now + 2 * HOUR) else market.next_at(market.rules.opens, now)
