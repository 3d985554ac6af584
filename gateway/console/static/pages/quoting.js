import { pathOf } from "../lib/api.js";
import { confirmAction, inMarket } from "../lib/dialog.js";
import { action, DAY, dayPicker, field, form, h } from "../lib/dom.js";
import { count, hours, price, sentence, time } from "../lib/format.js";
import { inUse, listPanel, marketsWith } from "../lib/lists.js";
import { column } from "../lib/table.js";

const STANDINGS = {
  met: ["Quoting", "good"],
  absent: ["Absent", "bad"],
  deficient: ["Deficient", "warning"],
  excused: ["Excused", "quiet"],
};

const standing = (row) => (row.final ? ["Closed", "quiet"] : STANDINGS[row.standing]);

function outcome(row) {
  if (row.waiver) return [`Waived: ${row.waiver}`, "quiet"];
  if (row.met) return [row.final ? "Met" : "Met so far", ""];
  return row.final ? ["Not met", "bad"] : ["Not yet", "quiet"];
}

const COMPLIANCE = [
  column("Symbol", (row) => row.symbol, "strong"),
  column("Member", (row) => row.member),
  column(
    "Now",
    (row) => standing(row)[0],
    "",
    (row) => `state ${standing(row)[1]}`,
  ),
  column("Spread", (row) => price(row.spread), "number quiet"),
  column("Size", (row) => count(row.size), "number quiet"),
  column("Quoted", (row) => `${hours(row.earned_seconds)} of ${hours(row.required_seconds)} h`, "number"),
  column("", () => "", "amount meter"),
  column("Lapses", (row) => count(row.lapses), "number warning"),
  column(
    "Day",
    (row) => outcome(row)[0],
    "wide",
    (row) => outcome(row)[1],
  ),
];

const WAIVERS = [
  column("Market", (row) => row.market, "strong"),
  column("Member", (row) => row.member || "All"),
  column("Symbol", (row) => row.symbol || "All"),
  column("Until", (row) => row.last_day),
  column("Reason", (row) => row.reason, "wide quiet"),
];

const BREACHES = [
  column("Time", (row) => time(row.time), "quiet"),
  column("Member", (row) => row.member, "strong"),
  column("Duty", (row) => sentence(row.breach)),
  column("Details", (row) => row.text, "wide quiet"),
];

const ALLOCATIONS = {
  label: "Allocations",
  needs: "allocations",
  path: "/api/allocations",
  empty: "No security is allocated",
  columns: [
    column("Market", (row) => row.market, "strong"),
    column("From", (row) => row.binding_from, "quiet"),
    column("Maker", (row) => row.member),
    column(
      "Securities",
      (row) => row.symbols.map((each) => (row.added[each] ? `${each} (from ${row.added[each]})` : each)).join(", "),
      "wide",
    ),
  ],
};

const waive = (markets) =>
  confirmAction({
    ...inMarket("waive-obligations"),
    title: "Waive quoting obligations",
    text: "Those concerned are told. Their clocks still run, but no day counts against them.",
    verb: "Waive",
    fields: [
      { label: "Market", name: "market", options: markets },
      { label: "Member", name: "member", placeholder: "Every member" },
      { label: "Symbol", name: "symbol", placeholder: "Every instrument" },
      { label: "Last day", name: "last_day", ...DAY, placeholder: "YYYY-MM-DD", required: true },
    ],
  });

const endWaiver = ({ market, member, symbol }) =>
  confirmAction({
    path: pathOf`/api/markets/${market}/end-waiver`,
    title: `End the waiver for ${member || "all"} in ${symbol || market}`,
    text: "The obligation holds again, today included.",
    verb: "End waiver",
    fixed: { member, symbol },
  });

function create(_, status) {
  const compliance = listPanel({
    label: "Quoting obligations",
    path: "/api/compliance",
    columns: COMPLIANCE,
    key: (row) => `${row.symbol} ${row.member}`,
    empty: "No obligation ran on this day",
    decorate: (line, row) =>
      line.style.setProperty("--share", `${(100 * row.earned_seconds) / (row.required_seconds || 1)}%`),
  });
  const filters = form(
    "filters",
    (query) => compliance.filter(query),
    field({ label: "Date", name: "date", ...DAY }),
    field({ label: "Symbol", name: "symbol", type: "search" }),
    field({ label: "Member", name: "member" }),
    h("button", { type: "submit", class: "primary" }, "Search"),
  );
  compliance.table.element.before(filters);
  const ending = action("End waiver", () => endWaiver(waivers.table.selected));
  const offer = () => (ending.hidden = !waivers.table.selected);
  const waivers = listPanel({
    label: "Waivers",
    path: "/api/waivers",
    columns: WAIVERS,
    key: (row) => `${row.market} ${row.member} ${row.symbol}`,
    empty: "No waiver is in force",
    tools: [ending, action("Waive", () => waive(marketsWith("obligations", status)))],
    onSelect: offer,
  });
  const breaches = listPanel({
    label: "Breaches",
    path: "/api/breaches",
    columns: BREACHES,
    empty: "No duty was breached on this day",
    tools: dayPicker((query) => breaches.filter(query)),
  });
  const lists = [compliance, waivers, ...inUse([ALLOCATIONS], status).map(listPanel), breaches];
  offer();
  return {
    parts: lists.map((list) => list.element),
    refresh: () => Promise.all(lists.map((list) => list.refresh())).then(offer),
  };
}

export default { name: "quoting", title: "Quoting", needs: "obligations", create };
