"""The private venue's configuration: the member's one session, one instrument, and a fictional counterparty."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Final

from gateway.common.errors import LonjaError
from gateway.config.settings import Config, Environment, Listener, SessionConfig, SessionKind
from gateway.member.certify.tap import LOOPBACK
from venue.common.units import HOUR, QUANTITY_LIMIT
from venue.reference.directory import Directory
from venue.reference.expiries import open_expiries
from venue.reference.instrument import Instrument, Product
from venue.reference.market import Market
from venue.reference.participant import Account, Participant, Role, Status
from venue.reference.series_terms import identity, series
from venue.reference.underlying import Kind, Payoff

COUNTERPARTY: Final = "CERT"


@dataclass(frozen=True, slots=True)
class Stage:
    config: Config
    session: SessionConfig
    symbol: str
    clock: int
    lacking: dict[str, str] = field(default_factory=dict)  # the workflows that the market does not have, and why


def set_stage(config: Config, comp_id: str, symbol: str, now: int) -> Stage:
    """The member keeps its real credentials. Its address and certificate are not checked: the tap would hide them."""
    directory = config.directory
    session = replace(_session(config, comp_id), allowed_addresses=(), client_certificate="")
    instrument = _instrument(config, directory.participants[session.participant], symbol, now)
    market = directory.markets[instrument.market]
    firm = Participant(
        code=COUNTERPARTY,
        markets={market.name: Status.CLEARING if market.rules.central_counterparty else Status.MEMBER},
        accounts={"1": Account(code="1")},
    )
    private = replace(
        config,
        environment=Environment.TRAINING,
        directory=_on_credit(replace(directory, participants=directory.participants | {COUNTERPARTY: firm})),
        sessions={comp_id: session},
        operators={},
        fix=Listener(host=LOOPBACK, port=0),
        http=Listener(host=LOOPBACK, port=0),
    )
    return Stage(private, session, instrument.symbol, _trading_time(market, now), _lacking(market))


def _on_credit(directory: Directory) -> Directory:
    """Nobody has collateral in the private venue, so its clearing house must not ask for any."""
    markets = {}
    for name, market in directory.markets.items():
        groups = tuple(replace(each, guarantees_first=False) for each in market.rules.groups)
        markets[name] = Market(name, replace(market.rules, groups=groups))
    firms = {code: replace(each, risk_limit=QUANTITY_LIMIT - 1) for code, each in directory.participants.items()}
    return replace(directory, markets=markets, participants=firms)


def _lacking(market: Market) -> dict[str, str]:
    rfq = () if market.rules.rfq_mic else ("rfq", "quoting")
    lacking = dict.fromkeys(rfq, f"{market.name} has no requests for quote")
    return lacking if market.rules.bilateral_reports else lacking | {"bilateral": f"{market.name} takes no reports"}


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
    for instrument in (*directory.instruments.values(), *_listed_futures(directory, now)):
        if (
            symbol in ("", instrument.symbol)
            and instrument.market in member.markets
            and instrument.reference_price is not None
            and _has_a_book(instrument, directory.markets[instrument.market], now)
        ):
            return instrument
    wanted = f"an instrument with a reference price that {member.code} can trade in a book today"
    if any(directory.markets[name].rules.central_counterparty for name in member.markets):
        wanted += (
            ": in a cleared market, a derivative of instruments.csv, or a future on an index or a stock with a price"
        )
    raise LonjaError(f"{symbol} is not {wanted}" if symbol else f"the configuration needs {wanted}")


def _has_a_book(instrument: Instrument, market: Market, now: int) -> bool:
    """A cleared market only registers trades in bonds."""
    today = market.day_of(_trading_time(market, now))
    if instrument.is_derivative:
        return today <= (instrument.last_trading_date or instrument.expiry)
    return not market.rules.central_counterparty and market.value_date(today) < instrument.expiry


def _listed_futures(directory: Directory, now: int) -> Iterator[Instrument]:
    """Those that the venue will list by itself, with a reference price that it derives from the underlying's."""
    configured = set(map(identity, directory.instruments.values()))
    for market in directory.markets.values():
        today = market.day_of(_trading_time(market, now))
        futures = [each for each in market.rules.families if each.payoff is Payoff.FUTURE and not each.on_dividends]
        for code, underlying in directory.underlyings.items():
            priced = underlying.lists if underlying.price and underlying.kind in (Kind.INDEX, Kind.STOCK) else ()
            for family in (each for each in futures if each.name in priced):
                for expiry in open_expiries(family, today, market.calendar):
                    terms = series(market, code, family, expiry, Product.FUTURE)
                    if identity(terms) not in configured and terms.symbol not in directory.instruments:
                        yield replace(terms, reference_price=underlying.price)


def _trading_time(market: Market, now: int) -> int:
    """Now, if the market has a couple of hours left. Otherwise its next opening."""
    return now if market.is_open(now) and market.is_open(now + 2 * HOUR) else market.next_at(market.rules.opens, now)
