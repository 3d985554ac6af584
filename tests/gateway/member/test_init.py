import configparser
import stat
from pathlib import Path

import pytest
from argon2 import PasswordHasher

from gateway.app.embedded import EmbeddedVenue
from gateway.common.passwords import verify_password
from gateway.common.resources import sample_config, sample_configs
from gateway.config import load_config
from gateway.member import scaffold
from tests.gateway.member.tools import client, lonja
from tests.support.member import Member


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("init") / "new" / "venue"
    code, output = lonja("init", folder)
    assert code == 0
    return folder, output


def test_the_configuration_is_sound_and_its_passwords_are_private(made):
    folder, output = made
    assert lonja("config", "check", "--config", folder)[0] == 0
    table = (folder / "passwords.txt").read_text()
    assert table in output
    passwords = {line.split()[1]: line.split()[2] for line in table.splitlines() if line}
    assert len(set(passwords.values())) == len(passwords)
    assert verify_password(load_config(folder).operators["ops"].password_hash, passwords["ops"].encode())
    holders = [path for path in folder.rglob("*.*") if passwords["nova"] in path.read_text("utf-8")]
    assert {path.name: stat.S_IMODE(path.stat().st_mode) for path in holders} == {
        "passwords.txt": 0o600,
        "NOVA.cfg": 0o600,
    }


def test_every_settings_file_logs_on_and_the_sample_password_does_not(made, tmp_path):
    folder, _ = made
    with EmbeddedVenue(folder, tmp_path) as venue:
        for comp_id in load_config(folder).sessions:
            parser = configparser.ConfigParser()
            parser.read(folder / "quickfix" / f"{comp_id}.cfg")
            cfg = parser["SESSION"]
            dictionaries = [Path(cfg[key]) for key in cfg if key.endswith("dictionary") and key != "usedatadictionary"]
            assert dictionaries and all(path.is_file() for path in dictionaries)
            member = Member(venue.fix_port, cfg["SenderCompID"], cfg["BeginString"], target=cfg["TargetCompID"])
            member.log_on(password=cfg["Password"]).log_out()
        assert "LONJA_PASSWORD" in client(venue.fix_port, "orders")[1]


@pytest.mark.parametrize("name", [".", "mine.txt"])
def test_nothing_is_overwritten(tmp_path, name):
    (tmp_path / "mine.txt").write_text("mine")
    code, output = lonja("init", tmp_path / name)
    assert (code, "already exists" in output) == (1, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_an_unknown_sample_creates_nothing(tmp_path):
    code, output = lonja("init", tmp_path / "venue", "--market", "nowhere")
    assert (code, "send" in output, list(tmp_path.iterdir())) == (1, True, [])


@pytest.mark.parametrize("sample", [name for name in sample_configs() if name != "send"])
def test_any_sample_can_be_the_start(tmp_path, sample, monkeypatch):
    monkeypatch.setattr(scaffold, "hash_password", PasswordHasher(1, 8, 1).hash)
    assert lonja("init", tmp_path, "--market", sample)[0] == 0
    made, original = load_config(tmp_path), load_config(sample_config(sample))
    assert made.directory.instruments == original.directory.instruments
    assert {path.stem for path in tmp_path.glob("quickfix/*.cfg")} == set(original.sessions)
    assert not verify_password(made.sessions["NOVA"].password_hash, b"nova-secret")
