// The limit and the suspension that a general clearing member has set for each member that it clears.

import { pathOf } from "../../lib/api.js";
import { cash, EUROS, GROUPS, rowActions, suspensionField } from "../../lib/clearing.js";
import { confirmAction } from "../../lib/dialog.js";
import { number } from "../../lib/format.js";
import { listPanel } from "../../lib/lists.js";
import { column } from "../../lib/table.js";

const COLUMNS = [
  column("Member", (row) => row.member, "strong"),
  column("Clearer", (row) => row.clearer),
  column(
    "State",
    ({ suspended_from: groups }) => (groups.length ? `Suspended: ${groups.join(", ")}` : "Active"),
    "wide",
    (row) => `state ${row.suspended_from.length ? "warning" : "good"}`,
  ),
  column("Clearer's limit", (row) => number(row.limit) || "None", "number amount quiet"),
  cash("Uncovered", (row) => row.uncovered),
  cash("With orders", (row) => row.with_orders, "extra"),
  cash("Over the limit", (row) => row.excess, "bad"),
];

const inItsName = ({ member, clearer }, route, { fixed, ...dialog }) =>
  confirmAction({ path: pathOf`/api/cleared-members/${member}/${route}`, fixed: { clearer, ...fixed }, ...dialog });

const setLimit = (row) =>
  inItsName(row, "limit", {
    title: `Set the limit of ${row.member}, for ${row.clearer}`,
    text: `It bounds what is uncovered in the accounts that ${row.clearer} clears. Orders that could pass it are cancelled.`,
    verb: "Set limit",
    fixed: { limit: null },
    fields: [{ label: "Euros", name: "limit", ...EUROS, placeholder: "No limit", value: number(row.limit) }],
  });

const suspend = (row) =>
  inItsName(row, "suspend", {
    title: `Suspend ${row.member}, for ${row.clearer}`,
    text: `Nothing more is registered in its accounts that ${row.clearer} clears, and their orders are cancelled.`,
    verb: "Suspend",
    danger: true,
    fields: [suspensionField(row.suspended_from)],
  });

const reinstate = (row) =>
  inItsName(row, "reinstate", {
    title: `Reinstate ${row.member}, for ${row.clearer}`,
    text: "This ends that clearer's suspension, and no other.",
    verb: "Reinstate",
  });

export function clearedMembers(note) {
  const actions = rowActions(
    () => list.table.selected,
    [
      ["Set limit", setLimit],
      ["Reinstate", reinstate, (row) => row.suspended_from.length],
      ["Suspend", suspend, (row) => row.suspended_from.length < GROUPS.length, "danger"],
    ],
  );
  const list = listPanel({
    label: "Cleared members",
    path: "/api/cleared-members",
    key: (row) => `${row.member} ${row.clearer}`,
    empty: "No member clears through another",
    columns: COLUMNS,
    tools: [note, ...actions.buttons],
    onSelect: actions.offer,
  });
  return Object.assign(list, { offer: actions.offer });
}
