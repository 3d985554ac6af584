// What supervision does to a member, from a suspension to the settlement of its default.

import { pathOf } from "../../lib/api.js";
import { choices, EUROS, GROUPS, holderFields, label, pairs, TAKER_FIELDS, yesOrNo } from "../../lib/clearing.js";
import { confirmAction } from "../../lib/dialog.js";

const suspend = ({ code }) =>
  confirmAction({
    path: pathOf`/api/clearing-members/${code}/suspend`,
    title: `Suspend ${code}`,
    text: "Nothing more is registered in the accounts that it holds or clears there, and their orders are cancelled.",
    verb: "Suspend",
    danger: true,
    fields: [
      { label: "From", name: "groups", options: [["", "Every group"], ...choices(GROUPS)], read: (name) => [name] },
    ],
  });

const reinstate = ({ code }) =>
  confirmAction({
    path: pathOf`/api/clearing-members/${code}/reinstate`,
    title: `Reinstate ${code}`,
    text: "It may trade and clear again in all its groups.",
    verb: "Reinstate",
  });

const declare = ({ code }) =>
  confirmAction({
    path: "/api/defaults",
    title: `Declare ${code} in default`,
    text: "It is suspended, its collateral is frozen, and every member is told the reason. This cannot be undone.",
    verb: "Declare default",
    danger: true,
    fixed: { member: code },
    fields: [
      { label: "The net cash of its last statement", name: "unpaid", ...yesOrNo("Was settled", "Was not settled") },
    ],
  });

const port = ({ code }) =>
  confirmAction({
    path: "/api/defaults/port",
    title: "Port a client account",
    text: `An account that ${code} holds or clears moves, with its collateral, to one of the same kind and holder.`,
    verb: "Port",
    wide: true,
    fields: [...holderFields({ member: code }), ...TAKER_FIELDS],
  });

const closeOut = ({ code }) =>
  confirmAction({
    path: pathOf`/api/defaults/${code}/close-out`,
    title: `Close out ${code}`,
    text: "Another member takes its positions, at the settlement prices unless you give others. This cannot be undone.",
    verb: "Close out",
    danger: true,
    wide: true,
    fields: [
      ...TAKER_FIELDS,
      { label: `Account of ${code}`, name: "account", placeholder: "All of them" },
      { label: "Prices", name: "prices", ...pairs("SYMBOL=11950") },
    ],
  });

const settle = ({ code }) =>
  confirmAction({
    path: pathOf`/api/defaults/${code}/settle`,
    title: `Settle the default of ${code}`,
    text: "Its losses, and these expenses and penalties in euros, are met layer by layer. This cannot be undone.",
    verb: "Settle",
    danger: true,
    fields: GROUPS.map((name) => ({ label: `Costs: ${label(name).toLowerCase()}`, name, ...EUROS, placeholder: "0" })),
    shape: ({ reason, ...costs }) => ({ reason, costs }),
  });

const whileIt =
  (...states) =>
  (member) =>
    states.includes(member.state);

export const STEPS = [
  ["Reinstate", reinstate, whileIt("suspended", "default settled")],
  ["Suspend", suspend, whileIt("active"), "danger"],
  ["Declare default", declare, whileIt("active", "suspended"), "danger"],
  ["Port account", port, whileIt("in default")],
  ["Close out", closeOut, whileIt("in default"), "danger"],
  ["Settle", settle, whileIt("in default"), "danger"],
];

export const replenish = ({ group }) =>
  confirmAction({
    path: "/api/default-resources/replenish",
    title: `Replenish the guarantee of the ${label(group).toLowerCase()} group`,
    text: "The clearing house's own guarantee is whole again.",
    verb: "Replenish",
    fixed: { group },
  });
