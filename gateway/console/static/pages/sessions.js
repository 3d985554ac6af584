import { follower, pathOf } from "../lib/api.js";
import { confirmAction } from "../lib/dialog.js";
import { action, button, facts, go, h, panel, setText } from "../lib/dom.js";
import { bytes, count, dayAndTime, number, quantityTitle, sentence, words } from "../lib/format.js";
import { column, Table } from "../lib/table.js";

const state = (row) => (row.connected ? "Connected" : row.enabled ? "Away" : "Disabled");
const hasFailed = (row) => !row.connected && row.last_failure_at > (row.logged_on_at ?? "");
const lastWord = (row) =>
  hasFailed(row) ? `Logon failed: ${row.last_failure}` : row.connected ? "" : row.last_disconnect;
const isLate = (row) => row.heartbeat_seconds && row.silent_seconds > row.heartbeat_seconds;
const STATE_TONES = { Connected: "state good", Away: "state quiet", Disabled: "state bad" };

const SESSIONS = [
  column("Session", (row) => row.comp_id, "strong"),
  column("State", state, "", (row) => STATE_TONES[state(row)]),
  column("Firm", (row) => row.participant),
  column("Kind", (row) => words(row.kind), "quiet"),
  column("Version", (row) => row.version, "quiet minor"),
  column("Address", (row) => (row.connected ? row.address : ""), "quiet"),
  column("Next in", (row) => number(row.next_in), "number price"),
  column("Next out", (row) => number(row.next_out), "number price"),
  column(
    "Heard",
    (row) => (row.connected ? `${row.silent_seconds} s ago` : ""),
    "number price",
    (row) => (isLate(row) ? "warning" : ""),
  ),
  column("In/s", (row) => count(row.rate_in), "number"),
  column("Out/s", (row) => count(row.rate_out), "number"),
  column("Rejects", (row) => count(row.rejects), "number warning"),
  column("Backlog", (row) => (row.backlog_bytes ? bytes(row.backlog_bytes) : ""), "number warning"),
  column("Orders", (row) => count(row.open_orders), "number"),
  column(
    "Note",
    (row) => sentence(lastWord(row)),
    "wide",
    (row) => (hasFailed(row) ? "bad" : "quiet"),
  ),
];

const firmColumns = (status) => [
  column("Firm", (row) => row.code, "strong"),
  column("Name", (row) => row.name, "wide"),
  column("Role", (row) => words(row.role), "quiet"),
  column("Markets", (row) => row.markets.join(" "), "quiet"),
  column(`Open ${quantityTitle(status).toLowerCase()}`, (row) => count(row.open_quantity), "number amount"),
  column(
    "Kill switch",
    (row) => (row.kill_switch ? "On" : "Off"),
    "",
    (row) => (row.kill_switch ? "state bad" : "state quiet"),
  ),
];

function sessionActions(table) {
  function ask(route, verb, text, more = {}) {
    const id = table.selected.comp_id;
    confirmAction({ path: pathOf`/api/sessions/${id}/${route}`, title: `${verb} ${id}`, verb, text, ...more });
  }
  const renumber = action("Set numbers", () => {
    const box = (label, name) => ({ label, name, type: "number", min: 1, placeholder: table.selected[name] });
    const fields = [box("Next number in", "next_in"), box("Next number out", "next_out")];
    ask("sequence-numbers", "Renumber", "Agree the numbers with the member first. An empty field stays as it is.", {
      fields,
    });
  });
  const disconnect = action("Disconnect", () =>
    ask("disconnect", "Disconnect", "It is logged out, and may log on again."),
  );
  const toggle = action("Disable", () =>
    table.selected.enabled
      ? ask("disable", "Disable", "It is logged out, and cannot log on until it is enabled.", { danger: true })
      : ask("enable", "Enable", "It may log on again."),
  );
  const messages = button("Messages", () => go("messages", { session: table.selected.comp_id }));
  const element = h("span", { class: "tools", hidden: true }, messages, renumber, disconnect, toggle);
  return {
    element,
    show(row) {
      element.hidden = !row;
      if (!row) return;
      [renumber.disabled, disconnect.disabled] = [row.connected, !row.connected];
      setText(toggle, row.enabled ? "Disable" : "Enable", row.enabled ? "action danger" : "action");
    },
  };
}

function firmActions(table) {
  const path = (route) => pathOf`/api/firms/${table.selected.code}/${route}`;
  const cancel = action("Cancel all orders", () =>
    confirmAction({
      path: path("cancel-orders"),
      title: `Cancel all orders of ${table.selected.code}`,
      text: "Every open order that the firm owns or entered is cancelled. It may enter new ones.",
      verb: "Cancel orders",
      danger: true,
    }),
  );
  const toggle = action("Kill switch", () => {
    const engaged = !table.selected.kill_switch;
    const verb = engaged ? "Engage" : "Release";
    const text = engaged
      ? "Its orders, quotes and reports are withdrawn, and anything new is refused."
      : "The firm may trade again. Nothing that was withdrawn comes back.";
    const title = `${verb} the kill switch of ${table.selected.code}`;
    confirmAction({ path: path("kill-switch"), title, text, verb, fixed: { engaged }, danger: engaged });
  });
  const element = h("span", { class: "tools", hidden: true }, cancel, toggle);
  return {
    element,
    show(row) {
      element.hidden = !row;
      setText(
        toggle,
        row?.kill_switch ? "Release kill switch" : "Kill switch",
        row?.kill_switch ? "action" : "action danger",
      );
    },
  };
}

function create(_, status) {
  let all = [];
  const title = h("span", {}, "Session");
  const detail = facts(
    {
      "Last logon": (row) => row.logged_on_at && `${dayAndTime(row.logged_on_at)} from ${row.address}`,
      "Heartbeat interval": (row) => row.heartbeat_seconds && `${row.heartbeat_seconds} s`,
      "Messages in": (row) => number(row.messages_in),
      "Messages out": (row) => number(row.messages_out),
      "Last disconnect": (row) => sentence(row.last_disconnect),
      "Last failed logon": (row) => row.last_failure && `${dayAndTime(row.last_failure_at)}: ${row.last_failure}`,
    },
    "rows",
  );

  function showSelected() {
    setText(title, sessions.selected?.comp_id ?? "Session");
    detail.show(sessions.selected);
    ofSession.show(sessions.selected);
    ofFirm.show(firms.selected);
  }

  function showSessions() {
    const word = search.value.trim().toLowerCase();
    sessions.show(all.filter((row) => `${row.comp_id} ${row.participant} ${state(row)}`.toLowerCase().includes(word)));
    sessions.selectFirst();
    setText(tally, `${all.filter((row) => row.connected).length} of ${all.length} connected`);
    showSelected();
  }

  const sessions = new Table({
    label: "Sessions",
    columns: SESSIONS,
    key: (row) => row.comp_id,
    empty: "No session matches",
    onSelect(row) {
      firms.select(row.participant);
      showSelected();
    },
  });
  const firms = new Table({
    label: "Firms",
    columns: firmColumns(status),
    key: (row) => row.code,
    empty: "No firms",
    onSelect: showSelected,
  });
  const [ofSession, ofFirm, tally] = [sessionActions(sessions), firmActions(firms), h("span", { class: "note" })];
  const search = h("input", {
    type: "search",
    placeholder: "Session, firm or state",
    "aria-label": "Filter",
    oninput: showSessions,
  });
  const [followSessions, followFirms] = [follower((rows) => (all = rows)), follower((rows) => firms.show(rows))];
  return {
    parts: [
      panel("Sessions", [tally, search], sessions.element),
      panel(title, ofSession.element, detail.element),
      panel("Firms", ofFirm.element, firms.element),
    ],
    refresh: () => Promise.all([followSessions("/api/sessions"), followFirms("/api/firms")]).then(showSessions),
  };
}

export default { name: "sessions", title: "Sessions", create };
