"""Files that ship with Lonja: at the top of a checkout, and under gateway/data in the wheel."""

from pathlib import Path

from gateway.common.errors import LonjaError

_PACKAGE = Path(__file__).resolve().parent.parent


def _shipped(name: str) -> Path:
    packaged = _PACKAGE / "data" / name
    return packaged if packaged.is_dir() else _PACKAGE.parent / name


def sample_configs() -> dict[str, Path]:
    return {file.parent.name: file.parent for file in sorted(_shipped("config").glob("*/venue.toml"))}


def sample_config(name: str = "send") -> Path:
    samples = sample_configs()
    if name not in samples:
        raise LonjaError(f"there is no sample configuration called {name!r}: use one of {', '.join(samples)}")
    return samples[name]


def fix_specs() -> Path:
    return _shipped("fix_specs")
