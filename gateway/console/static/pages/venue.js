import { download, get, pathOf } from "../lib/api.js";
import { confirmAction } from "../lib/dialog.js";
import { action, DAY, dayPicker, field, form, h, panel } from "../lib/dom.js";
import { time, words } from "../lib/format.js";
import { Paged } from "../lib/lists.js";
import { column, Table } from "../lib/table.js";
import { marketControl } from "./venue/markets.js";

const details = (row) =>
  Object.entries(row.details)
    .map(([name, value]) => `${name.replaceAll("_", " ")} ${value}`)
    .join(" · ");

const AUDIT = [
  column("Time", (row) => time(row.time), "quiet"),
  column("Operator", (row) => row.operator, "strong"),
  column("Action", (row) => words(row.action)),
  column("Details", details, "wrapped"),
  column("Reason", (row) => row.reason, "wrapped"),
];

const sendNews = () =>
  confirmAction({
    path: "/api/news",
    title: "Send News",
    text: "Sessions that are away get it when they next log on and ask for a resend.",
    verb: "Send",
    fields: [
      { label: "Headline", name: "headline", required: true, maxlength: 200 },
      { label: "Text", name: "text", multiline: true, rows: 4, maxlength: 4000 },
      { label: "Firm", name: "firm", placeholder: "Every firm" },
    ],
  });

const reload = () =>
  confirmAction({
    path: "/api/config/reload",
    title: "Reload the configuration",
    text: "New and changed instruments, participants, sessions and operators take effect. With any error, nothing does.",
    verb: "Reload",
  });

const moveClock = (now) =>
  confirmAction({
    path: "/api/clock",
    title: "Move the market clock",
    text: "All that falls due on the way runs first. The clock never goes back.",
    verb: "Move",
    fields: [
      { label: "To (local market time)", name: "to", type: "datetime-local", required: true, value: now.slice(0, 16) },
    ],
  });

function reportForm(reports) {
  const choices = Object.entries(reports).flatMap(([report, formats]) =>
    formats.map((format) => [`${report} ${format}`, `${words(report.replaceAll("-", " "))}, ${format.toUpperCase()}`]),
  );
  const submit = h("button", { type: "submit", class: "primary" }, "Download");

  async function send({ choice, ...query }) {
    const [report, format] = choice.split(" ");
    submit.disabled = true;
    await download(pathOf`/api/reports/${report}`, { ...query, format }).finally(() => (submit.disabled = false));
  }

  return form(
    "stack",
    send,
    field({ label: "Report", name: "choice", options: choices }),
    field({ label: "Date", name: "date", ...DAY }),
    field({ label: "Member", name: "member", placeholder: "Every firm" }),
    h("div", { class: "buttons" }, submit),
  );
}

function create() {
  let now = "";
  const markets = marketControl();
  const key = (row) => `${row.time} ${row.action}`;
  const audit = new Paged(
    "/api/audit",
    new Table({ label: "Audit trail", columns: AUDIT, key, empty: "No operator acted on this day" }),
  );
  const day = dayPicker((query) => audit.filter(query));
  const [clock, reports] = [action("Move clock", () => moveClock(now)), h("div", { class: "scroll" })];
  clock.hidden = true;
  return {
    parts: [
      panel(
        "Markets",
        [clock, action("Reload configuration", reload), action("Send News", sendNews)],
        ...markets.parts,
      ),
      panel("Reports", null, reports),
      panel("Audit trail", day, audit.table.element, audit.footer),
      markets.suspensions,
    ],
    async refresh(status) {
      now = status.now;
      clock.hidden = status.environment !== "training";
      await markets.refresh(status);
      if (!reports.firstChild) reports.replaceChildren(reportForm(await get("/api/reports")));
      await audit.refresh();
    },
  };
}

export default { name: "venue", title: "Venue", create };
