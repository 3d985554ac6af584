"""A real venue on loopback, with a copy of a sample configuration that a test may edit before it starts."""

import csv
import json
import shutil
import urllib.error
import urllib.request

from argon2 import PasswordHasher

from gateway.app.embedded import EmbeddedVenue
from gateway.common.resources import sample_config
from gateway.member.samples import editing
from tests.support.member import Member

MONDAY = "2026-12-21T10:00"


class Harness(EmbeddedVenue):
    def __init__(self, folder, sample="send", clock=MONDAY):
        super().__init__(shutil.copytree(sample_config(sample), folder / "config"), folder / "data", clock)
        self.members, self._tokens = [], {}

    def edit(self, table, key, **cells):
        """Changes the rows whose first two cells include `key`, or adds one made of `cells` if there is none."""
        path = self.config / f"{table}.csv"
        lines = path.read_text("utf-8").splitlines()
        rows = list(csv.DictReader(lines[next(n for n, line in enumerate(lines) if line.count(",") > 1) :]))
        for row in [row for row in rows if key in list(row.values())[:2]] or [rows.append({}) or rows[-1]]:
            row.update(cells)
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list({name: None for row in rows for name in row}))
            writer.writeheader()
            writer.writerows(rows)

    def add_settings(self, toml):
        with (self.config / "venue.toml").open("a") as file:
            file.write(f"\n{toml}\n")

    def go_to_production(self):
        """With passwords that production accepts."""
        settings = self.config / "venue.toml"
        settings.write_text(settings.read_text().replace('"training"', '"production"'))
        cheap = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1).hash("a better password")
        for table in ("sessions", "operators"):
            with editing(self.config / f"{table}.csv") as rows:
                for row in rows:
                    row["password_hash"] = cheap

    def stop(self):
        for member in self.members:
            member.close()
        self._tokens = {}
        super().stop()

    def restart(self, clock=""):
        self.stop()
        self.clock = clock or self.clock
        self.start()

    def connect(self, comp_id, seq=1, **how):
        session = self._node.config.sessions.get(comp_id)
        begin_string = "FIXT.1.1" if session and session.version != "FIX.4.4" else "FIX.4.4"
        self.members.append(Member(self.fix_port, comp_id, begin_string, seq, self._node.config.comp_id, **how))
        self.members[-1].rulebook_codes = bool(session and session.rulebook_codes)
        self.members[-1].extension_packs = not session or session.extension_packs
        return self.members[-1]

    def log_on(self, *comp_ids):
        members = [self.connect(comp_id).log_on() for comp_id in comp_ids]
        return members if len(members) > 1 else members[0]

    def operate(self, action):
        """`action` is given the Operations, and returns what to await."""
        return self._operate(action)

    def execute(self, command):
        self.operate(lambda operations: operations.execute(command))

    def http(self, method, path, body=None, user="ops", headers=()):
        """The status, and the JSON or else the bytes."""
        headers = {"Content-Type": "application/json", **dict(headers)}
        if user:
            if user not in self._tokens:
                login = {"username": user, "password": f"{user}-secret"}
                self._tokens[user] = self.http("POST", "/api/login", login, None)[1]["token"]
            headers["Authorization"] = f"Bearer {self._tokens[user]}"
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(f"http://127.0.0.1:{self.http_port}{path}", data, headers, method=method)
        try:
            reply = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=30)
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            content = reply.read()
        return reply.status, json.loads(content) if "json" in reply.headers.get("Content-Type", "") else content
