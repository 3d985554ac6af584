import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", sorted((ROOT / "docs/markets").glob("*.md")), ids=lambda page: page.name)
def test_every_test_that_a_markets_page_names_exists(page):
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    named = set(re.findall(r"\btest_\w+\b(?!\.py)", page.read_text("utf-8")))
    assert named and not named - set(re.findall(r"def (test_\w+)", sources))
