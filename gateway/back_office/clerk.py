"""Writes the files that fall due, beside a running engine.

A settlement batch or an end of day moves money, so it goes out once and only once: its files are staged, that is
committed, one rename delivers them, and only then is it forgotten. A restart goes on from the last of those steps that
the journal and the disk show. A leader with another staging folder cannot see whether the rename was made, so it
delivers the files again.
"""

import asyncio
import secrets
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import Final, NamedTuple, TypeVar

import structlog
from msgspec import Struct
from msgspec.structs import replace

from gateway.back_office import day_files, outbox
from gateway.back_office.scope import Scope
from gateway.journal.log import segments
from gateway.journal.reader import JournalReader
from gateway.sequencer.engine import Engine, EngineStopped
from venue.common.units import to_datetime
from venue.model.records import Revision
from venue.model.settlement import SettlementBatch
from venue.reference.calendar import DAY
from venue.reference.market import Market

SETTLEMENT: Final = "settlement"  # the kind of note
_POLL_SECONDS: Final = 0.5
_LONGEST_PAUSE: Final = 30.0  # seconds between attempts, while one keeps failing

Result = TypeVar("Result")

log: Final = structlog.get_logger()


async def write_due_files(engine: Engine, data: Path) -> None:
    """Runs until it is cancelled, or the engine stops."""
    clerk, pause = _Clerk(engine, data), _POLL_SECONDS
    with suppress(EngineStopped):
        while not engine.stopped.done():
            pause = _POLL_SECONDS if await clerk.catch_up() else min(2 * pause, _LONGEST_PAUSE)
            await asyncio.sleep(pause)


class _Interrupted(Exception):
    pass


class _Staged(Struct, array_like=True, frozen=True):
    count: int  # once delivered, the instructions cannot be counted
    staging_id: str
    writer: str


class _Due(NamedTuple):
    batches: list[SettlementBatch]
    bulletins: list[date]
    closes: list[str]
    revisions: dict[str, Revision]
    ended_days: list[str]
    today: date
    last_closes: dict[str, date]  # by market, the day of the last session that is over


class _Clerk:
    def __init__(self, engine: Engine, data: Path) -> None:
        venue = engine.core.venue
        self._engine = engine
        self._data = data
        self._context = venue.context
        self._batches = venue.trading.settlement.waiting
        self._days = venue.trading_day.files_due
        self._revisions = venue.trading.register.revisions
        self._ended_days = venue.clearing.end_of_day.files_due if venue.clearing else None
        self._staged = venue.context.store.table("staged batches", _Staged)
        self._bulletins = venue.context.store.table("bulletins", date)  # the days whose bulletin is still to be written
        self._watched_until = venue.context.store.table("publications", int)  # by market
        self._writer = secrets.token_hex(8)
        self._stopping = threading.Event()
        self._failed = False

    async def catch_up(self) -> bool:
        """False if something has to be tried again."""
        self._failed = False
        if self._publications():
            await self._engine.perform(self._note_publications)
        if self._batches.rows or self._days.rows or self._bulletins.rows or self._revisions.rows or self._ended():
            due = await self._engine.perform(self._due)
            with self._attempt("reading the journal"), await self._in_thread(JournalReader, self._data) as journal:
                await self._settle(journal, due.batches)
                await self._revise(journal, due)  # first, so that whoever has a close's files has all before them
                await self._publish(journal, due.bulletins)
                await self._close_days(journal, due.closes, due.last_closes)
                await self._end_days(journal, due.ended_days)
        return not self._failed

    def _due(self) -> _Due:
        context = self._context
        return _Due(
            batches=list(self._batches.rows.values()),
            bulletins=sorted(self._bulletins.rows.values()),
            closes=list(self._days.rows),
            revisions=dict(self._revisions.rows),
            ended_days=self._ended(),
            today=context.clock.today,
            last_closes={name: day.last_close(context.clock.now) for name, day in context.markets.by_name.items()},
        )

    def _ended(self) -> list[str]:
        return sorted(self._ended_days.rows) if self._ended_days else []

    def _publications(self) -> list[tuple[Market, int | None]]:
        """Each market's next daily publication, if its time has come. None for a market that is not watched yet."""
        found: list[tuple[Market, int | None]] = []
        for name, day in self._context.markets.by_name.items():
            if (hour := day.market.rules.daily_publication) is not None:
                since = self._watched_until.rows.get(name)
                due = None if since is None else day.market.next_at(hour, since)
                if due is None or due <= self._context.clock.now:
                    found.append((day.market, due))
        return found

    def _note_publications(self) -> None:
        """The commit also takes the journal past the embargo, however quiet the venue is."""
        while found := self._publications():
            for market, due in found:
                self._watched_until.put(market.name, self._context.clock.now if due is None else due)
                if due is not None:
                    self._bulletins.put(str(market.day_of(due)), market.day_of(due))

    async def _publish(self, journal: JournalReader, days: list[date]) -> None:
        ran, done = await self._days_run(), list[str]()
        for day in days:
            with self._attempt(f"the bulletin of {day}"):
                await self._deliver(journal, day, partial(day_files.write_at_publication, venue_ran=day in ran))
                done.append(str(day))
        await self._engine.perform(partial(_remove, self._bulletins.remove, done))

    async def _settle(self, journal: JournalReader, batches: list[SettlementBatch]) -> None:
        empty: list[SettlementBatch] = []
        for batch in sorted(batches, key=lambda batch: batch.due):
            with self._attempt(outbox.batch_folder(batch)):
                scope = self._scope(journal, to_datetime(batch.until).date() + DAY)  # the last, in any time zone
                stage, mark = partial(outbox.stage_instructions, scope, batch), partial(self._mark_staged, batch)
                if not await self._deliver_once(batch.key, outbox.batch_folder(batch), stage, mark, batch.staged):
                    empty.append(batch)
                    continue
                await self._engine.perform(partial(self._mark_delivered, batch))
                log.info("settlement instructions delivered", folder=outbox.batch_folder(batch))
        await self._engine.perform(partial(_remove, self._forget, [batch.key for batch in empty]))

    async def _end_days(self, journal: JournalReader, keys: list[str]) -> None:
        ran = await self._days_run()
        for key in keys:
            market, day_text = key.split()
            day = date.fromisoformat(day_text)
            folder = outbox.clearing_folder(market, day)
            with self._attempt(folder):
                write = partial(day_files.write_at_end_of_day, venue_ran=day in ran)
                stage = partial(outbox.stage, self._scope(journal, day), folder, write)
                mark = partial(self._staged.put, folder)
                if await self._deliver_once(folder, folder, stage, mark, folder in self._staged.rows):
                    log.info("statements delivered", folder=folder)
                await self._engine.perform(partial(self._forget_ended_day, key, folder))

    def _forget_ended_day(self, key: str, folder: str) -> None:
        assert self._ended_days, "only a clearing house ends days"
        self._ended_days.remove(key)
        if folder in self._staged.rows:
            self._staged.remove(folder)

    async def _deliver_once(
        self, key: str, folder: str, stage: Callable[[str], int], mark: Callable[[_Staged], None], was_staged: bool
    ) -> bool:
        """`stage` is given the writer, and counts its files. `mark` stores that under `key`. False without any."""
        staged = self._staged.rows.get(key)
        if staged is None or staged.staging_id != await self._staging_id():
            if was_staged:
                log.warning("staged elsewhere, so it may arrive twice", folder=folder)
            if not (count := await self._in_thread(stage, self._writer)):
                return False
            staged = _Staged(count, await self._staging_id(), self._writer)
            await self._engine.perform(partial(mark, staged))
        await self._in_thread(outbox.deliver, self._data, folder, staged.writer)
        return True

    async def _staging_id(self) -> str:
        return await self._in_thread(outbox.staging_id, self._data)

    def _mark_staged(self, batch: SettlementBatch, staged: _Staged) -> None:
        self._batches.put(batch.key, replace(batch, staged=True))
        self._staged.put(batch.key, staged)

    def _mark_delivered(self, batch: SettlementBatch) -> None:
        count, folder = self._staged.rows[batch.key].count, f"{outbox.OUTBOX}/{outbox.batch_folder(batch)}"
        self._forget(batch.key)
        self._context.output.note(
            SETTLEMENT, {"market": batch.market, "due": batch.due, "count": count, "folder": folder}
        )

    def _forget(self, key: str) -> None:
        self._batches.remove(key)
        if key in self._staged.rows:
            self._staged.remove(key)

    async def _close_days(self, journal: JournalReader, closes: list[str], last_closes: dict[str, date]) -> None:
        by_day: defaultdict[date, dict[str, str]] = defaultdict(dict)
        for key in closes:
            market, day_text = key.split()
            by_day[date.fromisoformat(day_text)][market] = key
        ran, done = await self._days_run(), list[str]()
        for day, keys in sorted(by_day.items()):
            with self._attempt(f"the files of {day}"):
                write = partial(day_files.write_at_close, closed=keys, last_closes=last_closes, venue_ran=day in ran)
                await self._deliver(journal, day, write)
                done += keys.values()
        await self._engine.perform(partial(_remove, self._days.remove, done))

    async def _revise(self, journal: JournalReader, due: _Due) -> None:
        if due.revisions:
            with self._attempt("the files that amendments have outdated"):
                revisions = list(due.revisions.values())
                write = partial(day_files.write_revised, revisions=revisions, last_closes=due.last_closes)
                await self._deliver(journal, due.today, write)
                await self._engine.perform(partial(self._forget_revisions, due.revisions))

    def _forget_revisions(self, done: dict[str, Revision]) -> None:
        """One that was put again meanwhile stays."""
        _remove(self._revisions.remove, [key for key in done if self._revisions.rows[key] is done[key]])

    async def _days_run(self) -> set[date]:
        return {segment.day for segment in await self._in_thread(segments, self._data)}

    async def _deliver(self, journal: JournalReader, day: date, write: Callable[[Path, Scope], None]) -> None:
        await self._in_thread(outbox.deliver_day_files, self._scope(journal, day), write, self._writer)

    def _scope(self, journal: JournalReader, day: date) -> Scope:
        return Scope(self._engine.core.config, journal, day, "", self._give_way)

    def _give_way(self, done: int, total: int) -> None:
        if self._stopping.is_set():
            raise _Interrupted
        time.sleep(0)  # hands the interpreter to the trading thread, which would otherwise wait milliseconds for it

    async def _in_thread(self, work: Callable[..., Result], *arguments: object) -> Result:
        """A cancellation waits for the thread: nothing may write here once another process can have the folder."""
        job = asyncio.ensure_future(asyncio.to_thread(work, *arguments))
        try:
            return await asyncio.shield(job)
        except asyncio.CancelledError:
            self._stopping.set()
            await asyncio.gather(job, return_exceptions=True)
            raise

    @contextmanager
    def _attempt(self, job: str) -> Iterator[None]:
        """A job that fails stays due. It holds up neither the other jobs nor trading."""
        try:
            yield
        except EngineStopped:
            raise
        except Exception as error:
            self._failed = True
            log.error("files not written: will try again", job=job, why=f"{type(error).__name__}: {error}")


def _remove(remove: Callable[[str], None], keys: list[str]) -> None:
    for key in keys:
        remove(key)
