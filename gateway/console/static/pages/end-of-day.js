import { follower } from "../lib/api.js";
import { cash, signed } from "../lib/clearing.js";
import { confirmAction } from "../lib/dialog.js";
import { action, dayPicker, facts, go, h, panel, setText } from "../lib/dom.js";
import { count, dayAndTime, number, sentence, time } from "../lib/format.js";
import { column, Table } from "../lib/table.js";

function standing(state) {
  if (!state.is_business_day) return "No business day";
  if (state.has_run) return "Has run";
  return state.may_run ? "Ready to run" : `Not before ${time(state.closes_at).slice(0, 5)}`;
}

const DAYS = [
  column("Day", (row) => row.day, "strong"),
  column("Ran at", (row) => time(row.ran_at), "quiet"),
  column("Value date", (row) => row.value_date, "wide quiet"),
  column("Positions", (row) => number(row.positions), "number"),
  cash("Paid in", (row) => row.paid_in),
  cash("Paid out", (row) => row.paid_out),
  signed("Outside", (row) => row.outside),
  cash("Called", (row) => row.called),
  column("Waiting", (row) => count(row.waiting.length), "number warning"),
];

const CASH = [
  column("Member", (row) => row.member, "strong"),
  signed("Net cash", (row) => row.cash),
  cash("Margin call", (row) => row.call),
];

const CHECKS = [
  column("Subject", (row) => row.subject, "strong"),
  column(
    "State",
    (row) => row.text,
    "wrapped",
    (row) => `state ${row.tone}`,
  ),
];

const lack = ({ need, subject, text }) => ({
  subject: need === "delivery" ? `Fail ${subject}` : subject,
  text: sentence(text),
  tone: need === "price" ? "warning" : "bad",
});

/** What the run needs, and then the other underlyings without a price. */
function missing({ lacks, unpriced }) {
  const others = unpriced.filter((code) => !lacks.some((each) => each.subject === code));
  const rest = others.map((subject) => ({ subject, text: "No price has been entered today", tone: "warning" }));
  return [...lacks.map(lack), ...rest];
}

const checks = (state) => [
  ...missing(state),
  ...state.expiring.map(({ symbol, expiry, open_interest: contracts, overdue }) => ({
    subject: symbol,
    text: `${number(contracts)} open. ${overdue ? `It expired on ${expiry}, and is not settled yet` : "It expires today"}`,
    tone: overdue ? "bad" : "accent",
  })),
  ...state.files_due.map((subject) => ({ subject, text: "Its statement files are not written yet", tone: "warning" })),
];

function run(state) {
  const [lacks, table] = [missing(state), new Table({ label: "What is missing", columns: CHECKS })];
  table.show(lacks);
  confirmAction({
    path: "/api/end-of-day",
    title: `Run the end of ${state.today}`,
    text:
      "It fixes the settlement prices, settles expiries, and sends statements and margin calls. It runs once, and " +
      "cannot be undone. " +
      (lacks.length
        ? "What it lacks is below. Whatever has to wait for a price is done once that is entered."
        : "Nothing is missing."),
    details: lacks.length > 0 && h("div", { class: "preview" }, table.element),
    verb: state.lacks.length ? "Run anyway" : "Run",
    danger: true,
    wide: true,
  });
}

function create() {
  let [state, query] = [null, {}];
  const tiles = facts(
    {
      "Business day": (each) => each.today,
      "End of day": standing,
      "Next run": (each) => dayAndTime(each.next_run),
      "Last run for": (each) => each.last_day,
      "Series expiring": (each) => number(each.expiring.length),
    },
    "tiles",
  );
  const start = action("Run now", () => run(state), "primary");
  const before = new Table({
    label: "Before the next run",
    columns: CHECKS,
    key: (row) => row.subject,
    empty: "Nothing is missing",
    onOpen: () => go("prices"),
  });
  const members = new Table({ label: "Cash and calls", columns: CASH, empty: "No cash moved, and nothing was called" });
  const waiting = new Table({
    label: "Left waiting",
    columns: [column("What could not be done", sentence, "wrapped warning")],
    empty: "Nothing had to wait",
  });
  const notes = [0, 1].map(() => h("span", { class: "note" }));

  function showDay(day) {
    const codes = [...new Set(Object.keys({ ...day?.net_cash, ...day?.calls }))].sort();
    members.show(codes.map((member) => ({ member, cash: day.net_cash[member], call: day.calls[member] })));
    waiting.show(day?.waiting ?? []);
    for (const note of notes) setText(note, day?.day);
  }

  const days = new Table({
    label: "Past days",
    columns: DAYS,
    key: (row) => row.day,
    empty: "No day has ended in these 31",
    onSelect: showDay,
  });
  const followState = follower((answer) => {
    tiles.show((state = answer));
    before.show(checks(state));
    start.disabled = !state.may_run;
  });
  const followDays = follower((answer) => {
    const isNew = answer[0]?.day !== days.rows[0]?.day;
    days.show(answer);
    if (isNew) days.select(answer[0]?.day);
    showDay(days.selected);
  });
  const refreshDays = () => followDays("/api/end-of-day/summaries", query);
  start.disabled = true;
  return {
    parts: [
      tiles.element,
      panel("Before the next run", start, before.element),
      panel("Cash and calls", notes[0], members.element),
      panel(
        "Past days",
        dayPicker((picked) => refreshDays((query = picked))),
        days.element,
      ),
      panel("Left waiting", notes[1], waiting.element),
    ],
    refresh: () => Promise.all([followState("/api/end-of-day"), refreshDays()]),
  };
}

export default { name: "end-of-day", title: "End of day", needs: "clearing", create };
