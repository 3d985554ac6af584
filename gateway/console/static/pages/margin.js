import { ACCOUNT, cash, GROUP, isZero, label, MEMBER, rowActions, signed, STATE } from "../lib/clearing.js";
import { action, button, go, h, setText } from "../lib/dom.js";
import { dayAndTime, number } from "../lib/format.js";
import { listPanel } from "../lib/lists.js";
import { column } from "../lib/table.js";
import { callMargin, demand, deposit, release } from "./margin/actions.js";
import { clearedMembers } from "./margin/cleared.js";

const PURPOSE = column("Purpose", (row) => label(row.purpose), "text");

const MEMBERS = [
  MEMBER,
  column("Name", (row) => row.name, "wide quiet extra"),
  STATE,
  column("Risk limit", (row) => number(row.risk_limit) || "None", "number amount quiet extra"),
  cash("Cash owed", (row) => row.cash_owed, "extra"),
  cash("Uncovered", (row) => row.uncovered),
  cash("With orders", (row) => row.with_orders, "extra"),
  cash("Over the limit", (row) => row.excess, "bad extra"),
  cash(
    "Call",
    (row) => row.call,
    "strong",
    (row) => (row.overdue ? "bad" : ""),
  ),
  column(
    "First due",
    (row) => (row.overdue ? "Overdue" : dayAndTime(row.call_due)),
    "text",
    (row) => (row.overdue ? "bad strong" : "quiet"),
  ),
];

const MARGINS = [
  ACCOUNT,
  column("Kind", (row) => label(row.account_kind), "quiet extra"),
  column("Clearer", (row) => row.clearer, "quiet extra"),
  { ...GROUP, kind: "wide quiet" },
  cash("Worst scenario", (row) => row.scan, "extra"),
  cash("+ Spreads", (row) => row.spreads, "extra"),
  cash("− Offsets", (row) => row.offsets, "extra"),
  signed("− Value", (row) => row.value, "extra"),
  column("Required", (row) => number(row.required), "number amount strong"),
  cash("With orders", (row) => row.with_orders, "quiet extra"),
  cash("Collateral", (row) => row.collateral),
  cash("Uncovered", (row) => row.uncovered, "warning"),
];

const GUARANTEES = [
  ACCOUNT,
  PURPOSE,
  GROUP,
  cash("Required", (row) => row.required),
  cash("Collateral", (row) => row.value),
  cash("Other covers", (row) => row.covered_by_other, "quiet"),
  cash("Lacking", (row) => row.short, "warning"),
];

const COLLATERAL = [
  ACCOUNT,
  PURPOSE,
  GROUP,
  column("Asset", (row) => row.asset),
  column("Quantity", (row) => number(row.quantity), "number"),
  column("Haircut", (row) => row.haircut && `${row.haircut}%`, "number quiet extra"),
  cash("Value", (row) => row.value),
];

function create(parameters) {
  let member = "";
  const notes = [0, 1, 2, 3].map(() => h("span", { class: "note" }));
  const everyone = button("All members", () => narrowTo(""));
  const members = listPanel({
    label: "Members",
    path: "/api/clearing-members",
    key: (row) => row.code,
    empty: "No member is configured",
    columns: MEMBERS,
    tools: [everyone, action("Call margin now", () => callMargin(member))],
    onSelect: (row) => narrowTo(row.code),
    onOpen: (row) => go("positions", { member: row.code }),
  });
  const margins = listPanel({
    label: "Position margin",
    path: "/api/margins",
    empty: "No positions",
    columns: MARGINS,
    tools: notes[0],
  });
  const potOf = (row) => [row.member, row.account, row.purpose, row.group, row.asset].join();
  const covering = rowActions(() => guarantees.table.selected, [["Cover", deposit, (row) => !isZero(row.short)]]);
  const guarantees = listPanel({
    label: "Guarantees",
    path: "/api/guarantees",
    key: potOf,
    empty: "Nothing is required",
    columns: GUARANTEES,
    tools: [notes[1], ...covering.buttons, action("Demand", () => demand(member))],
    onSelect: covering.offer,
  });
  const releasing = rowActions(() => collateral.table.selected, [["Release", release]]);
  const collateral = listPanel({
    label: "Collateral",
    path: "/api/collateral",
    key: potOf,
    empty: "Nothing is deposited",
    columns: COLLATERAL,
    tools: [notes[2], ...releasing.buttons, action("Deposit", () => deposit({ member }))],
    onSelect: releasing.offer,
  });
  const cleared = clearedMembers(notes[3]);
  const details = [margins, guarantees, collateral, cleared];
  const offer = () => [covering, releasing, cleared].forEach((each) => each.offer());

  function narrowTo(code) {
    member = code;
    everyone.hidden = !member;
    if (!member) members.table.unselect();
    for (const note of notes) setText(note, member && `Held or cleared by ${member}`);
    return Promise.all(details.map((list) => list.filter({ member }))).then(offer);
  }

  everyone.hidden = true;
  const lists = [members, ...details];
  return {
    parts: lists.map((list) => list.element),
    async refresh() {
      await Promise.all(lists.map((list) => list.refresh())).then(offer);
      members.table.select(parameters.member);
      delete parameters.member;
    },
  };
}

export default { name: "margin", title: "Margin", needs: "clearing", create };
