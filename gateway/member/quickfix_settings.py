"""The settings file with which a QuickFIX initiator reaches one session."""

from pathlib import Path
from typing import Final

from gateway.config.settings import Config, SessionConfig
from gateway.fix.dictionary import BEGIN_STRINGS, FIX44, FIX50SP2

_DICTIONARY_KEYS: Final = {
    FIX44: {"DataDictionary": "FIX44.xml"},
    FIX50SP2: {"TransportDataDictionary": "FIXT11.xml", "AppDataDictionary": "FIX50SP2.xml"},
}
DICTIONARIES: Final = [name for keys in _DICTIONARY_KEYS.values() for name in keys.values()]


def initiator_settings(config: Config, session: SessionConfig, password: str, folder: Path) -> str:
    """`folder` is absolute, because QuickFIX starts a relative path from the working directory."""
    by_version = [f"{key}={folder / name}" for key, name in _DICTIONARY_KEYS[session.version].items()]
    if session.version == FIX50SP2:
        by_version.append(f"DefaultApplVerID={FIX50SP2}")
    version_lines = "\n".join(by_version)
    return f"""\
# The {session.kind.replace("_", " ")} session {session.comp_id} of {session.participant}. This file holds its password.

[DEFAULT]
ConnectionType=initiator
SocketConnectHost={config.fix.host}
SocketConnectPort={config.fix.port}
SocketNodelay=Y
ReconnectInterval=5
HeartBtInt=30
FileStorePath={folder / "store"}
FileLogPath={folder / "log"}
StartTime=00:00:00
EndTime=00:00:00
# Every logon starts from 1, so what was sent while you were away is not resent. To have it resent, set this to N, and
# StartTime and EndTime to midnight in {config.directory.zone.key}, when the venue resets its numbers.
ResetOnLogon=Y

[SESSION]
BeginString={BEGIN_STRINGS[session.version]}
SenderCompID={session.comp_id}
TargetCompID={config.comp_id}
UseDataDictionary=Y
{version_lines}
# QuickFIX for C++ and Python does not send these two by itself: copy them to tags 553 and 554 of the Logon in toAdmin.
Username={session.username}
Password={password}
# QuickFIX/J sends these.
LogonTag=553={session.username}
LogonTag1=554={password}
"""
