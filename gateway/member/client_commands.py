"""The command line of `lonja client`."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import Annotated

import typer

from gateway.common.errors import LonjaError
from gateway.fix.tags import Tag
from gateway.member import client_options
from gateway.member.client_options import Connection, with_connection
from venue.common.side import Side

app = typer.Typer(
    no_args_is_help=True,
    help="""Trade and watch the market from the terminal. The defaults reach `lonja demo` as the member NOVA.

Each command logs on with ResetSeqNumFlag (141=Y), so the session's sequence numbers restart and what waited for it is
not resent. Do not use it on a session that your own engine uses.

The password comes from LONJA_PASSWORD or a prompt. For a venue on this machine, the default is the sample's.

Example: `lonja client order buy 1000 OB36 101`
""",
)

Direction = Annotated[Side, typer.Argument(case_sensitive=False, metavar="buy|sell")]
Quantity = Annotated[
    int, typer.Argument(parser=client_options.quantity, help="Nominal or contracts: 10, 250k or 2.5m.")
]
Symbol = Annotated[str, typer.Argument(help="As `lonja client instruments` lists it.")]
Price = Annotated[str, typer.Argument(parser=client_options.price, help="A yield, where that is what is quoted.")]
OneSymbol = Annotated[str, typer.Option(help="In this instrument only.")]
Account = Annotated[str, typer.Option(help="In place of the firm's first.")]
OnBehalf = Annotated[str, typer.Option("--for", metavar="FIRM", help="The member that a broker acts for.")]
ValueDate = Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="In place of the usual.")]
OneAccount = Annotated[str, typer.Option(help="This account only.")]
Cleared = Annotated[str, typer.Option("--for", metavar="FIRM", help="A member that your firm clears.")]
PastDay = Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="As that day ended.")]
Wait = Annotated[float, typer.Option(min=0, metavar="SECONDS", help="The longest wait for answers.")]


@app.command()
@with_connection
def order(
    connection: Connection,
    side: Direction,
    quantity: Quantity,
    symbol: Symbol,
    price: Annotated[str, typer.Argument(parser=client_options.limit, help="A price, a yield, or `market`.")],
    ioc: Annotated[bool, typer.Option("--ioc", help="Immediate or cancel.")] = False,
    fok: Annotated[bool, typer.Option("--fok", help="Fill or kill.")] = False,
    until: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="Good till this date.")] = None,
    minimum: Annotated[int | None, typer.Option(parser=client_options.quantity, help="The least to trade.")] = None,
    all_or_none: Annotated[bool, typer.Option("--all-or-none", help="A position that trades only whole.")] = False,
    spread: Annotated[bool, typer.Option("--spread", help="For an auction on a spread, in basis points.")] = False,
    value_date: ValueDate = None,
    expires: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%dT%H:%M"], help="The end of a timed order, in your own zone.")
    ] = None,
    wait: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="For an odd lot or a market order to trade.")
    ] = 5,
    account: Account = "",
    member: OnBehalf = "",
) -> None:
    """Send an order, and show what comes of it at once. What does not trade stays in the book for the day.

    Example: `lonja client order buy 1000 OB36 101`
    """
    from gateway.fix.timestamps import timestamp
    from gateway.member import messages
    from gateway.translate.executions import ALL_OR_NONE
    from gateway.translate.fields import EXECUTING_FIRM, PRICE_TYPE_SPREAD, parties
    from venue.common.units import to_time

    flags = {messages.IMMEDIATE_OR_CANCEL: ioc, messages.FILL_OR_KILL: fok, messages.GOOD_TILL_DATE: bool(until)}
    chosen = [code for code, given in flags.items() if given]
    if len(chosen) > 1:
        raise LonjaError("give only one of --ioc, --fok and --until")
    more = {
        Tag.EXPIRE_DATE: until and until.date(),
        Tag.EXPIRE_TIME: expires and timestamp(to_time(expires.astimezone(UTC))),
        Tag.MIN_QTY: minimum,
        Tag.PRICE_TYPE: PRICE_TYPE_SPREAD if spread else None,
        Tag.EXEC_INST: ALL_OR_NONE if all_or_none else None,
        Tag.SETTL_DATE: value_date and value_date.date(),
        Tag.ACCOUNT: account,
        Tag.NO_PARTY_IDS: parties(member, EXECUTING_FIRM),
    }
    new = messages.order(side, quantity, symbol, price, *chosen).adding(more)
    connection.visit(lambda client: client.order(new, wait if ioc or fok or price == messages.AT_MARKET else 0))


@app.command()
@with_connection
def cancel(
    connection: Connection,
    number: Annotated[str, typer.Argument(metavar="[ORDER]", help="Its number (OrderID), or its ClOrdID.")] = "",
    every: Annotated[bool, typer.Option("--all", help="All the session's orders.")] = False,
    symbol: Annotated[str, typer.Option(help="With --all, in this instrument only.")] = "",
) -> None:
    """Cancel one order, or all.

    Example: `lonja client cancel 214`, or `lonja client cancel --all --symbol OB36`
    """
    from gateway.member import messages

    if bool(number) == every or (symbol and not every):
        raise LonjaError("give either an order's number, or --all and perhaps --symbol")
    connection.visit(lambda client: client.ask(messages.mass_cancel(symbol)) if every else client.cancel(number))


@app.command()
@with_connection
def orders(connection: Connection, symbol: OneSymbol = "") -> None:
    """List the session's open orders.

    Example: `lonja client orders --symbol OB36`
    """
    from gateway.member import messages

    connection.visit(lambda client: client.ask(messages.mass_status(symbol)))


@app.command()
@with_connection
def quote(
    connection: Connection,
    size: Quantity,
    symbol: Symbol,
    bid: Price,
    offer: Price,
    indicative: Annotated[bool, typer.Option("--indicative", help="For the screen: it binds nobody.")] = False,
    account: Account = "",
) -> None:
    """Make a market maker's two-sided proposal, which replaces the firm's last in that instrument.

    Example: `lonja client quote 10m OT36 99.9 100.1 --session ALBA`
    """
    from gateway.member import messages

    prices = messages.two_way_quote(messages.TwoWay(symbol, size, bid, offer), indicative)
    connection.visit(lambda client: client.ask(prices.adding({Tag.ACCOUNT: account})))


@app.command()
@with_connection
def withdraw(connection: Connection) -> None:
    """Withdraw all the firm's proposals and entries on the screen, and the session's quotes.

    Example: `lonja client withdraw --session ALBA`
    """
    from gateway.member import messages

    connection.visit(lambda client: client.ask(messages.withdraw_quotes()))


@app.command()
@with_connection
def screen(connection: Connection, symbol: OneSymbol = "") -> None:
    """Show the named quotes on the screens, and how the firm stands with its quoting obligations.

    Example: `lonja client screen --symbol BOREAL34`
    """
    from gateway.member import messages

    connection.visit(lambda client: client.ask(messages.screen_request(symbol)))


@app.command()
@with_connection
def indicate(
    connection: Connection,
    side: Direction,
    symbol: Symbol,
    quantity: Annotated[int | None, typer.Option(parser=client_options.quantity, help="Nominal.")] = None,
    price: Annotated[str | None, typer.Option(parser=client_options.price, help="A price, or a yield.")] = None,
) -> None:
    """Give the voice desk an indication of interest, which cannot trade and lasts for the day.

    Example: `lonja client indicate sell OB36 --quantity 20m`
    """
    from gateway.member import messages

    connection.visit(lambda client: client.indicate(messages.indication(side, symbol, quantity, price or "")))


@app.command()
@with_connection
def listen(
    connection: Connection,
    wait: Annotated[float, typer.Option(min=0, metavar="SECONDS", help="Stop after this long.")] = math.inf,
) -> None:
    """Show what the venue sends unasked, such as news, auctions, fills and margin calls, until Ctrl-C.

    Example: `lonja client listen --session NOVA5 --fix 5.0SP2`
    """
    with suppress(KeyboardInterrupt):
        connection.visit(lambda client: client.listen(wait))


@app.command()
@with_connection
def rfq(
    connection: Connection,
    side: Direction,
    quantity: Quantity,
    symbol: Symbol,
    to: Annotated[str, typer.Option(metavar="FIRM,...", help="The members to ask.")] = "ALBA,BRIO,CIMA,DUNA",
    accept: Annotated[bool, typer.Option("--accept", help="Trade at the best quote.")] = False,
    wait: Wait = 5,
    account: Account = "",
    member: OnBehalf = "",
) -> None:
    """Request quotes, and show them as they come. Without --accept, the request is then withdrawn.

    Example: `lonja client rfq buy 2m OB36 --to ALBA,BRIO --accept`
    """
    from gateway.member import messages

    firms = re.findall(r"[^,;\s]+", to)
    request = messages.quote_request(side, quantity, symbol, firms, member, {Tag.ACCOUNT: account})
    connection.visit(lambda client: client.rfq(request, firms, wait, accept))


@app.command()
@with_connection
def report(
    connection: Connection,
    quantity: Quantity,
    symbol: Symbol,
    price: Price,
    buyer: Annotated[str, typer.Option(metavar="FIRM", help="The member that is to accept it, or client:ID.")],
    seller: Annotated[
        str, typer.Option(metavar="FIRM", help="Your firm, or a broker's client.", show_default="the session")
    ] = "",
    value_date: ValueDate = None,
    large_in_scale: Annotated[bool, typer.Option("--large-in-scale", help="Claim that waiver.")] = False,
    defer: Annotated[bool, typer.Option("--defer", help="Ask for deferred publication.")] = False,
    wait: Wait = 5,
) -> None:
    """Report a sale that was agreed elsewhere, and wait for the buyer's answer.

    Example: `lonja client report 5m OB36 100 --buyer ALBA`
    """
    from gateway.member import messages

    deal = messages.Deal(symbol, quantity, price, seller or connection.sender, buyer)
    sale = messages.trade_report(deal, large_in_scale, defer).adding({Tag.SETTL_DATE: value_date and value_date.date()})
    connection.visit(lambda client: client.report(sale, wait))


@app.command()
@with_connection
def dispute(
    connection: Connection,
    number: Annotated[str, typer.Argument(metavar="[TRADE]", help="Its number.")] = "",
    last: Annotated[bool, typer.Option("--last", help="The firm's latest trade.")] = False,
    wait: Wait = 5,
) -> None:
    """Ask for one of today's trades to be cancelled. The other party decides or, in some markets, a poll.

    Example: `lonja client dispute 214`
    """
    if bool(number) == last:
        raise LonjaError("give either a trade's number, or --last")
    connection.visit(lambda client: client.dispute(number, wait))


@app.command()
@with_connection
def trades(
    connection: Connection,
    symbol: OneSymbol = "",
    date: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="In place of today.")] = None,
    unanswered: Annotated[bool, typer.Option("--unanswered", help="The reports that wait for an answer.")] = False,
) -> None:
    """List the firm's trades of a day, from every trading mode.

    Example: `lonja client trades --date 2026-12-21`
    """
    from gateway.member import messages

    connection.visit(lambda client: client.ask(messages.trades_request(symbol, date and date.date(), unanswered)))


@app.command()
@with_connection
def positions(
    connection: Connection, symbol: OneSymbol = "", date: PastDay = None, account: OneAccount = "", member: Cleared = ""
) -> None:
    """List the firm's positions with the clearing house: as they stand, or with the cash of a day that has ended.

    Example: `lonja client positions --date 2026-12-21`
    """
    from gateway.member import messages

    request = partial(messages.positions_request, member or connection.sender, account=account, symbol=symbol)
    connection.visit(lambda client: client.ask(request(date.date())) if date else client.ask_today(request))


@app.command()
@with_connection
def margin(connection: Connection, date: PastDay = None, account: OneAccount = "", member: Cleared = "") -> None:
    """List each guarantee that the clearing house requires, the collateral that covers it, and the margin call.

    Example: `lonja client margin`
    """
    from gateway.member import messages

    connection.visit(lambda client: client.ask(messages.collateral_inquiry(member, date and date.date(), account)))


@app.command()
@with_connection
def exercise(
    connection: Connection,
    contracts: Annotated[int, typer.Argument(min=0, help="In all, today. 0 withdraws the instruction.")],
    symbol: Symbol,
    abandon: Annotated[bool, typer.Option("--abandon", help="At expiry: do not exercise these.")] = False,
    account: Account = "",
    member: Cleared = "",
) -> None:
    """Exercise options at the end of the day. It replaces the account's last instruction in that series.

    Example: `lonja client exercise 5 CVELA25F7`
    """
    from gateway.member import messages

    firm = member or connection.sender
    request = partial(messages.exercise, firm, account=account, symbol=symbol, quantity=contracts, abandon=abandon)
    connection.visit(lambda client: client.ask_today(request))


@app.command()
@with_connection
def instruments(
    connection: Connection, underlying: Annotated[str, typer.Option(help="Only the derivatives on it.")] = ""
) -> None:
    """List what can be traded: each security with its ISIN, lot and issuer, and each series with its terms.

    Example: `lonja client instruments`
    """
    from gateway.member import messages

    connection.visit(lambda client: client.ask(messages.security_list_request(underlying=underlying)))


@app.command()
@with_connection
def watch(
    connection: Connection,
    symbol: Symbol,
    depth: Annotated[int, typer.Option(min=1, max=1000, help="Price levels on each side.")] = 10,
    once: Annotated[bool, typer.Option("--once", help="Show the book as it stands, and stop.")] = False,
) -> None:
    """Show a book and its trades, live, until Ctrl-C. It uses the session NOVAFEED, so NOVA stays free to trade.

    Example: `lonja client watch OB36`
    """
    feed = replace(connection, session=connection.session or "NOVAFEED")
    with suppress(KeyboardInterrupt):
        feed.visit(lambda client: client.watch(symbol, depth, once))
