"""One certification, from starting the private venue to the last step."""

from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from gateway.app.server import running
from gateway.common.errors import LonjaError
from gateway.config.settings import Listener
from gateway.fix.dictionary import dictionary
from gateway.fix.explain import explain
from gateway.fix.parser import Parser
from gateway.member.certify.bench import Bench
from gateway.member.certify.checklist import CHECKLIST, LOGON, Step
from gateway.member.certify.report import Outcome, Report, Result
from gateway.member.certify.session_steps import log_on
from gateway.member.certify.stage import Stage
from gateway.member.certify.tap import Passage, Tap
from gateway.member.certify.verdict import Failure
from gateway.member.readable import printable
from gateway.node.node import Launch
from venue.common.units import to_datetime

_MESSAGES_KEPT: Final = 40  # the last of each step


class Certification:
    """`report` is sound at any moment, so an interrupted run has one too."""

    def __init__(self, stage: Stage, workflows: frozenset[str], patience: float, say: Callable[[str], None]) -> None:
        self._stage = stage
        self._patience = patience
        self._say = say
        self._lacking = {name: why for name, why in stage.lacking.items() if name in workflows}
        if self._lacking and workflows - self._lacking.keys() == {LOGON}:
            raise LonjaError(f"there is nothing to certify: {' and '.join(dict.fromkeys(self._lacking.values()))}")
        results = [
            Result(step.workflow, step.title, Outcome.SKIPPED, self._lacking.get(step.workflow, ""))
            if step.workflow not in workflows or step.workflow in self._lacking
            else Result(step.workflow, step.title, Outcome.NOT_RUN)
            for step in CHECKLIST
        ]
        started = datetime.now(UTC).isoformat(timespec="seconds")
        self.report = Report(stage.session.comp_id, stage.session.version, stage.config.comp_id, started, results)

    async def run(self, listener: Listener) -> None:
        pairs = zip(CHECKLIST, self.report.results, strict=True)
        chosen = [(step, result) for step, result in pairs if result.outcome is Outcome.NOT_RUN]
        async with self._bench(listener) as bench:
            for workflow, why in self._lacking.items():
                self._say(f"Skipping {workflow}: {why}.")
            for number, (step, result) in enumerate(chosen, 1):
                self._say(f"[{number}/{len(chosen)}] {step.title}")
                await self._take(bench, step, result)
                self._say(f"    {result.outcome.upper()}{': ' if result.why else ''}{result.why}")
                is_away = bench.session.connection is None and number < len(chosen)
                if is_away and (step.workflow == LOGON or not await self._is_back(bench)):
                    return

    async def _take(self, bench: Bench, step: Step, result: Result) -> None:
        bench.begin_step()
        try:
            await step.run(bench)
            await bench.round_trip()
            result.outcome = Outcome.PASSED
        except Failure as failure:
            result.outcome, result.why = Outcome.FAILED, printable(str(failure))
        result.messages = [_line(passage) for passage in bench.tap.passages[-_MESSAGES_KEPT:]]

    async def _is_back(self, bench: Bench) -> bool:
        bench.begin_step()
        try:
            await log_on(bench)
        except Failure as failure:
            self._say(f"Stopping: {printable(str(failure))}")
            return False
        return True

    @asynccontextmanager
    async def _bench(self, listener: Listener) -> AsyncIterator[Bench]:
        stage, limits = self._stage, self._stage.config.limits
        async with AsyncExitStack() as stack:
            data = Path(stack.enter_context(TemporaryDirectory(prefix="lonja-certify-")))
            tap = Tap(Parser(dictionary(stage.session.version), limits.group_entries), limits.message_bytes)
            stack.push_async_callback(tap.close)  # after the venue, whose Logout must get through
            node = await stack.enter_async_context(running(stage.config, Launch(data, clock=stage.clock)))
            assert node.engine
            bench = Bench(stage, node.engine, tap, lambda text: self._say(f"    {text}"), self._patience)
            port = await tap.open(listener, node.fix.port)
            clock = to_datetime(stage.clock, stage.config.directory.zone)
            self._say(f"Listening on {listener.host}:{port}. The market clock shows {clock:%Y-%m-%d %H:%M}.")
            yield bench


def _line(passage: Passage) -> str:
    fields = "|".join(f"{field.tag}={field.value}" for field in explain(passage.message.raw).fields)
    return printable(f"{'>' if passage.from_member else '<'} {fields}{' (lost)' if passage.lost else ''}")
