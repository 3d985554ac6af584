"""The results: a table on the terminal, and JSON, Markdown and SVG files."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from tools.bench.chart import draw
from tools.bench.measure import Measure, amount
from tools.bench.rig import QUICK, Sizes

_COLUMNS = ("Measure", "Figure", "Peer or baseline", "Ratio", "Target", "Result")
_QUICK_NOTE = "Quick run: scaled down, not for quoting."


@dataclass
class Report:
    sizes: Sizes
    about: dict[str, str]
    measures: dict[str, list[Measure]] = field(default_factory=dict)  # by row
    failures: dict[str, str] = field(default_factory=dict)

    @property
    def note(self) -> str:
        return _QUICK_NOTE if self.sizes == QUICK else ""

    def show(self) -> None:
        table = Table(*_COLUMNS, box=box.SIMPLE_HEAD)
        for cells in self._lines():
            table.add_row(*cells, style="" if cells[-1] == "met" else "red")
        console = Console(markup=False, highlight=False)
        if not console.is_terminal:
            console.width = 180
        console.print(table)
        failures = [f"{row} failed: {why}" for row, why in self.failures.items()]
        print(*(f"{key}: {value}" for key, value in self.about.items()), *failures, self.note, sep="\n")

    def write(self, folder: Path) -> None:
        rows = {row: [_record(measure) for measure in measures] for row, measures in self.measures.items()}
        head = {"quick": bool(self.note), "about": self.about, "sizes": asdict(self.sizes)}
        results = json.dumps(head | {"rows": rows, "failures": self.failures}, indent=2, ensure_ascii=False)
        (folder / "results.json").write_text(results + "\n", encoding="utf-8")
        (folder / "results.md").write_text(self._markdown(), encoding="utf-8")
        chart = folder / "performance.svg"
        chart.unlink(missing_ok=True)  # an earlier run's would pass for this one's
        if "tail" in self.measures:
            chart.write_text(draw(self.measures["tail"][0].detail["series"], self.note), encoding="utf-8")

    def _markdown(self) -> str:
        lines = [_COLUMNS, ("---", "---:", "---", "---:", "---", "---"), *self._lines()]
        table = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
        about = "\n".join(f"- {key}: {value}" for key, value in self.about.items())
        return "\n\n".join(filter(None, (self.note, table, about))) + "\n"

    def _lines(self) -> list[tuple[str, ...]]:
        measured = [_cells(measure) for measures in self.measures.values() for measure in measures]
        return measured + [(row, "", "", "", "", "failed") for row in self.failures]


def _cells(measure: Measure) -> tuple[str, ...]:
    return (
        measure.title,
        amount(measure.figure, measure.unit),
        f"{amount(measure.baseline, measure.unit)} ({measure.against})",
        f"{measure.ratio:.2f}×",
        str(measure.target),
        "met" if measure.is_met else "missed",
    )


def _record(measure: Measure) -> Any:
    return _named(vars(measure) | {"ratio": measure.ratio, "target": str(measure.target), "met": measure.is_met})


def _named(value: Any) -> Any:
    """Keeps the field names of named tuples, which JSON would write as lists."""
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _named(item) for key, item in value.items()}
    return [_named(item) for item in value] if isinstance(value, list) else value
