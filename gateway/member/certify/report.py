"""The outcome of a certification, as Markdown or JSON."""

import json
import re
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Final

_MARKUP: Final = re.compile(r"[\\`*_\[\]<>|&~]")


class Outcome(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"  # by choice, or because the market has no such workflow
    NOT_RUN = "not run"  # the run ended before it


@dataclass(slots=True)
class Result:
    workflow: str
    step: str
    outcome: Outcome
    why: str = ""
    messages: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Report:
    session: str
    version: str
    venue: str
    started: str
    results: list[Result]

    @property
    def passed(self) -> bool:
        return all(result.outcome in (Outcome.PASSED, Outcome.SKIPPED) for result in self.results)

    @property
    def summary(self) -> str:
        outcomes = [result.outcome for result in self.results]
        counts = ", ".join(f"{outcomes.count(outcome)} {outcome}" for outcome in Outcome if outcome in outcomes)
        return f"{'PASS' if self.passed else 'FAIL'}: {counts}"

    def json(self) -> str:
        return json.dumps({"passed": self.passed} | asdict(self), indent=2) + "\n"

    def markdown(self) -> str:
        lines = [
            f"# Certification of {_text(self.session)}",
            "",
            f"**{self.summary}.** {self.version}, against {_text(self.venue)}, at {self.started}.",
            "",
            "| Workflow | Step | Outcome | Why |",
            "| --- | --- | --- | --- |",
            *(f"| {each.workflow} | {each.step} | {each.outcome} | {_text(each.why)} |" for each in self.results),
        ]
        for result in self.results:
            if result.messages:
                lines += ["", f"## {result.step}", "", *(f"    {message}" for message in result.messages)]
        return "\n".join(lines) + "\n"


def _text(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)
