"""What a scenario does to the venue's folders."""

import csv

from tests.support.served import Served, read_csv, wait_until


def table(venue: Served, name: str) -> list[dict[str, str]]:
    return read_csv((venue.config / f"{name}.csv").read_text("utf-8"))


def save(venue: Served, name: str, rows: list[dict[str, str]]) -> None:
    with (venue.config / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list({column: None for row in rows for column in row}))
        writer.writeheader()
        writer.writerows(rows)


def add_row(venue: Served, name: str, /, **cells: str) -> None:
    save(venue, name, [*table(venue, name), cells])


def add_member(venue: Served, code: str, name: str, markets: str) -> None:
    """It has one account, and a session with NOVA's password."""
    add_row(venue, "participants", code=code, name=name, markets=markets)
    add_row(
        venue, "accounts", participant=code, account="00001", settlement_bic=f"{code}ESM0XXX", settlement_account=code
    )
    (nova,) = [row for row in table(venue, "sessions") if row["comp_id"] == "NOVA"]
    add_row(venue, "sessions", **nova | {"comp_id": code, "participant": code, "username": code.lower()})
    venue.passwords[code] = "nova-secret"


def keep_sequence_numbers(venue: Served, comp_id: str) -> None:
    """So that a resend reaches into the files of earlier days."""
    rows = table(venue, "sessions")
    save(venue, "sessions", [row | {"reset": "never"} if row["comp_id"] == comp_id else row for row in rows])


def set_key(venue: Served, market: str, line: str) -> None:
    path, heading = venue.config / "venue.toml", f"[markets.{market}]\n"
    path.write_text(path.read_text("utf-8").replace(heading, f"{heading}{line}\n"), "utf-8")


def wait_for_files(venue: Served, pattern: str) -> None:
    wait_until(lambda: any(venue.data.glob(pattern)), pattern)


def block_outbox(venue: Served) -> None:
    """With a file in its place, all that falls due from now on is still owed when the venue stops."""
    outbox = venue.data / "outbox"
    outbox.rename(venue.data.with_name("outbox"))
    outbox.touch()


def unblock_outbox(venue: Served) -> None:
    outbox = venue.data / "outbox"
    if outbox.is_file():
        outbox.unlink()
        venue.data.with_name("outbox").rename(outbox)
