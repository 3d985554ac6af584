import { follower } from "../lib/api.js";
import { Chart, clockValue, plainAxis } from "../lib/chart.js";
import { confirmAction } from "../lib/dialog.js";
import { action, facts, h, panel, setText } from "../lib/dom.js";
import { bytes, duration, number, words } from "../lib/format.js";
import { column, Table } from "../lib/table.js";

const milliseconds = (spread, rank) => spread && spread[rank] / 1000;
const percentiles = (name) => ({
  "99th percentile": (second) => milliseconds(second[name], "p99"),
  Median: (second) => milliseconds(second[name], "p50"),
});

const GRAPHS = [
  { title: "Messages a second", unit: "", series: { Out: (s) => s.messages_out, In: (s) => s.messages_in } },
  { title: "Latency", unit: " ms", series: percentiles("latency") },
  { title: "Commit time", unit: " ms", series: percentiles("commit") },
  { title: "Trading thread", unit: "%", series: { "Share of a core": (second) => second.load } },
];

const TILES = {
  "Messages in": ({ last }) => last && `${number(last.messages_in)}/s`,
  "Messages out": ({ last }) => last && `${number(last.messages_out)}/s`,
  Commits: ({ last }) => last && `${number(last.commits)}/s`,
  "Latency, median": ({ active }) => duration(active?.latency.p50),
  "Latency, 90th": ({ active }) => duration(active?.latency.p90),
  "Latency, 99th": ({ active }) => duration(active?.latency.p99),
  "Commit, median": ({ active }) => duration(active?.commit.p50),
  "Disk free": (health) => bytes(health.disk_free_bytes),
  "Disk size": (health) => bytes(health.disk_size_bytes),
};

function graph({ title, unit, series }) {
  const chart = new Chart({ label: title, y: plainAxis(unit), floor: 0, span: [60, 1], empty: "Nothing measured yet" });
  const legend = Object.keys(series).map((name, n) => h("span", { class: `key series${n}` }, name));
  return {
    element: panel(title, legend, chart.element),
    show(seconds, offset) {
      const lines = Object.entries(series).map(([name, read]) => ({
        points: seconds
          .filter((second) => read(second) != null)
          .map((second) => ({
            x: second.time / 1000 + offset,
            y: read(second),
            text: `${name}: ${read(second)}${unit}`,
          })),
      }));
      chart.show(...lines);
    },
  };
}

function cluster() {
  const table = new Table({
    label: "Nodes",
    key: (row) => row.node,
    empty: "This venue runs on one node",
    columns: [
      column("Node", (row) => row.node, "wide strong"),
      column(
        "Role",
        (row) => words(row.role),
        "",
        (row) => (row.role === "leader" ? "state good" : "state quiet"),
      ),
      column("Batches behind", (row) => number(row.lag), "number"),
      column("Last seen", (row) => `${Math.round(row.seen_seconds_ago)} s ago`, "number"),
    ],
  });
  const note = h("span", { class: "note" });
  const switchOver = () =>
    confirmAction({
      path: "/api/cluster/switchover",
      title: "Switch over to a standby",
      text: "Every member is disconnected, and logs on again at the new leader.",
      verb: "Switch over",
      danger: true,
    });
  const tools = h("span", { class: "tools", hidden: true }, note, action("Switch over", switchOver, "danger"));
  const follow = follower((status) => {
    setText(note, `This is ${status.node} · ${status.quorum ? "quorum" : "no quorum"}`, status.quorum ? "note" : "bad");
    table.show(status.nodes);
    tools.hidden = false;
  });
  return {
    element: panel("Cluster", tools, table.element),
    refresh: (clustered) => (clustered ? follow("/api/cluster") : table.show([])),
  };
}

function create() {
  let [offset, clustered] = [0, false];
  const [tiles, graphs, nodes] = [facts(TILES, "tiles"), GRAPHS.map(graph), cluster()];
  const alerts = new Table({
    label: "Alerts",
    empty: "All is well",
    columns: [
      column(
        "Level",
        (row) => words(row.level),
        "",
        (row) => (row.level === "critical" ? "state bad" : "state warning"),
      ),
      column("What is wrong", (row) => row.text, "wide"),
    ],
  });
  const follow = follower((health) => {
    const { seconds } = health;
    tiles.show({ ...health, last: seconds.at(-1), active: seconds.findLast((second) => second.latency) });
    for (const each of graphs) each.show(seconds, offset);
    alerts.show(health.alerts);
    clustered = health.clustered;
  });
  return {
    parts: [tiles.element, panel("Alerts", null, alerts.element), nodes.element, ...graphs.map((each) => each.element)],
    async refresh({ now }) {
      offset = now ? clockValue(now) - Date.parse(now) / 1000 : 0; // of the market's time zone
      await follow("/api/health");
      await nodes.refresh(clustered);
    },
  };
}

export default { name: "health", title: "Health", create, onStandby: true };
