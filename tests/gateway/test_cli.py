"""The command line itself."""

import pytest

from tests.gateway.member.tools import lonja


@pytest.mark.parametrize(("words", "missing"), [("serve", "--config"), ("config check", "--config"), ("init", "dir")])
def test_a_missing_option_or_argument_is_named(words, missing):
    code, said = lonja(*words.split())
    assert code == 2
    assert "Missing" in said and missing in said.lower()


@pytest.mark.parametrize("words", ["", "serve", "client order", "report trades"])
def test_help_is_shown(words):
    code, said = lonja(*words.split(), "--help")
    assert code == 0 and "Usage" in said
