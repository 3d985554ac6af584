"""The chart, as SVG. It has no background, and its colours are mid-tones that show on both white and black."""

from math import floor, log10
from typing import NamedTuple
from xml.sax.saxutils import escape

PERCENTILES = (50, 60, 70, 80, 85, 90, 93, 95, 97, 98, 99, 99.3, 99.5, 99.7, 99.8, 99.9, 99.95, 99.99)

_MARKED = (50, 90, 99, 99.9, 99.99)
_COLOURS = ("#2f81f7", "#d1690f")
_INK = "#768390"
_WIDTH, _HEIGHT = 760, 480
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 720, 160, 425  # of the plot
_BARS_LEFT, _LONGEST_BAR = 190, 450


class Series(NamedTuple):
    name: str
    top_rate: float
    paced_rate: float
    micros: dict[float, float]  # by percentile


def draw(series: list[Series], note: str = "") -> str:
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" width="{_WIDTH}" role="img"'
            ' font-family="system-ui, sans-serif" font-size="13">',
            "<title>Throughput, and latency by percentile</title>",
            _text(_RIGHT, 24, note, "end"),
            *_bars(series),
            *_curves(series),
            "</svg>\n",
        ]
    )


def _bars(series: list[Series]) -> list[str]:
    parts, fastest = [_heading(24, "Messages a second, mixed flow")], max(each.top_rate for each in series)
    for index, (each, colour) in enumerate(zip(series, _COLOURS, strict=True)):
        y, length = 40 + 26 * index, _LONGEST_BAR * each.top_rate / fastest
        parts += [
            _text(_BARS_LEFT - 10, y + 14, each.name, "end", colour),
            f'<rect x="{_BARS_LEFT}" y="{y}" width="{length:.1f}" height="18" rx="2" fill="{colour}"/>',
            _text(_BARS_LEFT + length + 8, y + 14, f"{each.top_rate:,.0f}"),
        ]
    return parts


def _curves(series: list[Series]) -> list[str]:
    decades = [log10(value) for each in series for value in each.micros.values()]
    low, high = floor(min(decades)), floor(max(decades)) + 1

    def height(micros: float) -> float:
        return _BOTTOM - (log10(micros) - low) / (high - low) * (_BOTTOM - _TOP)

    parts = [_heading(122, "Latency from the scheduled time, each at half of its top rate")]
    for decade in range(low, high + 1):
        y, label = height(10**decade), f"{10**decade} µs" if decade < 3 else f"{10 ** (decade - 3):,} ms"
        parts += [_rule(_LEFT, y, _RIGHT, y), _text(_LEFT - 8, y + 4, label, "end")]
    for percentile in _MARKED:
        x = _across(percentile)
        parts += [_rule(x, _TOP, x, _BOTTOM), _text(x, _BOTTOM + 20, f"{percentile:g}%", "middle")]
    parts.append(_text((_LEFT + _RIGHT) / 2, _BOTTOM + 42, "Percentile", "middle"))
    for index, (each, colour) in enumerate(zip(series, _COLOURS, strict=True)):
        points = " ".join(f"{_across(at):.1f},{height(value):.1f}" for at, value in each.micros.items())
        parts += [
            f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2.5" stroke-linejoin="round"/>',
            _text(_LEFT + 300 * index, 146, f"━ {each.name}, at {each.paced_rate:,.0f} a second", "start", colour),
        ]
    return parts


def _across(percentile: float) -> float:
    """Each further nine takes the same width."""
    first, here, last = (-log10(100 - at) for at in (PERCENTILES[0], percentile, PERCENTILES[-1]))
    return _LEFT + (here - first) / (last - first) * (_RIGHT - _LEFT)


def _rule(x1: float, y1: float, x2: float, y2: float) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="{_INK}" stroke-opacity="0.3"/>'


def _heading(y: float, text: str) -> str:
    return f'<g font-size="15" font-weight="600">{_text(16, y, text)}</g>'


def _text(x: float, y: float, text: str, anchor: str = "start", colour: str = _INK) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{escape(text)}</text>'
