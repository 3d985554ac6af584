"""A venue as processes: one on the embedded journal, or several on a NATS stream."""

import json
import time
import urllib.request
from itertools import count
from random import Random

from tests.simulation.lines import Crowd
from tests.simulation.members import SETTINGS
from tests.simulation.process import lonja
from tests.support.member import Member
from tests.support.venue import MONDAY, Harness
from tools.cluster import VenueNode, is_healthy

_streams = count(1)


def eventually(look, patience=60):
    """The limit only ends a test that has failed. It asserts no speed."""
    deadline = time.monotonic() + patience
    while not (found := look()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.03)
    return found


def open_orders(member):
    member.send("AF", "584=ALL|585=7")
    return {report[11] for report in member.drain("150=I|39=0")}


def stream_details(nats, number, name):
    """What one NATS server's monitoring port says about its replica of a stream."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://127.0.0.1:{nats.monitor_ports[number]}/jsz?streams=1", timeout=10) as reply:
        accounts = json.load(reply).get("account_details", [])
    return next((one for account in accounts for one in account.get("stream_detail", []) if one["name"] == name), None)


def nats_leader(nats, site):
    """The number of the server that leads a site's stream, once one does."""

    def find():
        running = (number for number, server in enumerate(nats.servers) if server.is_running)
        said = {n: (stream_details(nats, n, site.stream) or {}).get("cluster", {}).get("leader") for n in running}
        return [number for number, leader in said.items() if leader == nats.stores[number].name]

    return eventually(find)[0]


class Site(Harness):
    """Members and operators reach the node that `leader` last found."""

    def __init__(self, folder, url="", journal="lease_seconds = 1.5"):
        super().__init__(folder)
        self.folder, self.url, self.nodes, self.stream = folder, url, [], f"TEST{next(_streams)}"
        self.add_settings(f'{SETTINGS}\n[journal]\nstream = "{self.stream}"\n{journal}')
        self._crowds, self._tokens_by_node = [], {}

    def node(self, data=None):
        """Not yet started. By default it has a new folder."""
        data = data or self.folder / f"node-{len(self.nodes)}"
        self.nodes.append(VenueNode(self.config, data, self.url, "--clock", MONDAY))
        return self.nodes[-1]

    def start(self):
        """Starts the first node, and returns it once it leads."""
        (self.nodes[0] if self.nodes else self.node()).start()
        return self.leader()

    def start_pair(self):
        """The leader and its standby. They start at once, and race for the lease."""
        pair = [self.node(), self.node()]
        for node in pair:
            node.start()
        pair.remove(leader := self.leader())
        self.wait_for_standby(pair[0])
        return leader, pair[0]

    def leader(self, *among):
        def find():
            running = [node for node in among or self.nodes if node.is_running]
            assert running, [node.log.read_text()[-1500:] for node in among or self.nodes if node.pid]
            return next((node for node in running if is_healthy(node.http_port)), None)

        return self._turn_to(eventually(find))

    def wait_for_standby(self, node):
        eventually(lambda: "standing by" in self.health(node))

    def health(self, node):
        """What /healthz says, or nothing while the port is closed."""
        try:
            status, answer = self.ask(node, "GET", "/healthz", user=None)
        except OSError:
            assert node.is_running, node.log.read_text()[-1500:]
            return ""
        assert status == (200 if answer["status"] == "ok" else 503)
        return answer["status"]

    def ask(self, node, *request, **how):
        before = self.http_port, self._tokens
        self.http_port, self._tokens = node.http_port, self._tokens_by_node.setdefault(node.pid, {})
        try:
            return self.http(*request, **how)
        finally:
            self.http_port, self._tokens = before

    def refusal(self, node):
        """The last words of a node that will not run."""
        node.start()
        assert node.process.wait(60) == 1
        return " ".join(node.log.read_text().split())

    def migrate(self, data, url):
        return lonja("journal", "migrate", "--config", self.config, "--data", data, "--journal", url)

    def crowd(self):
        self._crowds.append(Crowd([node.fix_port for node in self.nodes], Random(1)))
        self._crowds[-1].wait_for_logons()
        return self._crowds[-1]

    def connect(self, comp_id, seq=1):
        self.members.append(Member(self.fix_port, comp_id, seq=seq))
        return self.members[-1]

    def reconnect(self, member):
        return self.connect(member.comp_id, member.seq).log_on(reset=False)

    def move_clock(self, to):
        assert self.http("POST", "/api/clock", {"to": to})[0] == 200

    def stop(self):
        for client in (*self.members, *self._crowds):
            client.close()
        for node in self.nodes:
            node.kill()
        for log in {node.log for node in self.nodes if node.pid}:
            print(f"--- {log}\n{log.read_text()[-6000:]}")  # pytest shows it if the test has failed
            assert "Traceback" not in log.read_text()

    def _turn_to(self, node):
        self.fix_port, self.http_port, self.data = node.fix_port, node.http_port, node.data
        self._tokens = self._tokens_by_node.setdefault(node.pid, {})
        return node
