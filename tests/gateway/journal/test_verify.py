"""`lonja journal verify`, and the head that vouches for all before it."""

import re
import resource
import shutil
from contextlib import closing

import pytest
from typer.testing import CliRunner

from gateway.cli import app
from gateway.common.errors import LonjaError
from gateway.journal import maintenance
from gateway.journal.frame import Place
from gateway.journal.local import LocalJournal
from gateway.journal.log import read_frames, segments
from tests.gateway.journal.logs import TUESDAY, batch, contents, read_only
from tests.simulation.process import lonja


def verify(data, *words):
    return CliRunner().invoke(app, ["journal", "verify", "--data", str(data), *words], catch_exceptions=False).stdout


def two_days(data, size=10):
    """Returns the hash of each batch. The second and third are one commit."""
    data.mkdir()
    with closing(LocalJournal(data)) as journal:
        journal.commit([batch(1, size)]), journal.commit([batch(2), batch(3, day=TUESDAY)])
        journal.commit([batch(4, day=TUESDAY)])
    return [frame.hash.hex() for frame in read_frames(data, Place())]


def test_the_head_is_printed_and_every_commit_up_to_it_is_vouched_for(tmp_path):
    first, _, third, head = two_days(tmp_path / "data")
    assert re.findall(r"\b[0-9a-f]{64}\b", verify(tmp_path / "data")) == [head]
    for number, digest in ((1, first), (3, third.upper()), (4, head)):
        assert f"commit, which ends at batch {number}," in verify(tmp_path / "data", "--head", digest)


def test_a_change_to_the_first_batch_changes_every_later_hash(tmp_path):
    ours, theirs = two_days(tmp_path / "ours"), two_days(tmp_path / "theirs", size=11)
    assert not set(ours) & set(theirs)
    result = lonja("journal", "verify", "--data", tmp_path / "theirs", "--head", ours[-1])
    assert (result.returncode, result.stdout) == (1, "")
    assert "does not contain" in result.stderr and "damaged" not in result.stderr


def test_only_the_hash_of_a_whole_commit_is_a_head(tmp_path):
    hashes = two_days(tmp_path / "data")
    for wrong, why in (
        (hashes[1], "not contain"),
        ("0" * 64, "not contain"),
        (hashes[0][1:], "64 hex"),
        ("", "64 hex"),
    ):
        with pytest.raises(LonjaError, match=why):
            verify(tmp_path / "data", "--head", wrong)


def test_a_head_is_not_vouched_for_while_earlier_days_are_away(tmp_path):
    *_, head = two_days(tmp_path / "data")
    segments(tmp_path / "data")[0].path.unlink()
    assert head in verify(tmp_path / "data")
    with pytest.raises(LonjaError, match="back only to batch 2: put the files of the earlier days back"):
        verify(tmp_path / "data", "--head", head)


@pytest.mark.parametrize("copy", ["a backup", "of a running venue", "without the WAL's index"])
def test_a_read_only_folder_is_verified(tmp_path, copy):
    data, target = tmp_path / "data", tmp_path / "copy"
    two_days(data)
    with closing(LocalJournal(data)) as journal:
        journal.commit([batch(5, day=TUESDAY)]), journal.settle()
        if copy == "a backup":
            maintenance.backup(data, target, lambda *_: None)
        else:
            shutil.copytree(data, target, ignore=shutil.ignore_patterns("*-shm" if "index" in copy else ""))
    before = contents(target)
    with read_only(target) as how:
        result = lonja("journal", "verify", "--data", target, "--head", journal.head.hash.hex(), **how)
    assert (result.returncode, result.stderr) == (0, "") and contents(target) == before


def test_a_full_scratch_space_is_not_called_damage(tmp_path):
    two_days(tmp_path / "data")
    full = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))}
    result = lonja("journal", "verify", "--data", tmp_path / "data", **full)
    assert result.returncode == 1 and "scratch space" in result.stderr and "damaged" not in result.stderr
