// What settled defaults have cost others, and what has been recovered.

import { follower, pathOf } from "../../lib/api.js";
import { cash, EUROS, extra, GROUP, isZero, rowActions } from "../../lib/clearing.js";
import { confirmAction } from "../../lib/dialog.js";
import { panel } from "../../lib/dom.js";
import { column, Table } from "../../lib/table.js";
import { LAYER } from "./waterfall.js";

const recover = ({ member }) =>
  confirmAction({
    path: pathOf`/api/defaults/${member}/recovery`,
    title: `Record a recovery from ${member}`,
    text: "It goes to those who met its losses, the last of them first. This cannot be undone.",
    verb: "Record",
    fields: [{ label: "Euros", name: "amount", ...EUROS, required: true }],
  });

export function claimsPanel() {
  const actions = rowActions(() => table.selected, [["Record recovery", recover, (row) => !isZero(row.left)]]);
  const table = new Table({
    label: "Claims",
    empty: "No default has cost anyone else anything",
    columns: [
      column("Defaulter", (row) => row.member, "strong"),
      column("Owed to", (row) => row.owner || "Clearing house"),
      { ...LAYER, kind: "wide quiet", tone: () => "" },
      extra(GROUP),
      cash("Lost", (row) => row.used),
      cash("Recovered", (row) => row.recovered),
      cash("Still owed", (row) => row.left, "strong"),
    ],
    onSelect: actions.offer,
  });
  const follow = follower((rows) => actions.offer(table.show(rows)));
  return { element: panel("Claims", actions.buttons, table.element), refresh: () => follow("/api/claims") };
}
