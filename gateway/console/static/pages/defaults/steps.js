// What supervision does to a member, from a suspension to the settlement of its default.

import { pathOf } from "../../lib/api.js";
import {
  DECIMAL,
  EUROS,
  GROUPS,
  holderFields,
  label,
  suspensionField,
  TAKER_FIELDS,
  WHOLE,
  yesOrNo,
} from "../../lib/clearing.js";
import { confirmAction } from "../../lib/dialog.js";
import { closeOut, dealInMarket } from "./close-out.js";

const suspend = ({ code, suspended_from: groups }) =>
  confirmAction({
    path: pathOf`/api/clearing-members/${code}/suspend`,
    title: `Suspend ${code}`,
    text: "Nothing more is registered in the accounts that it holds or clears there, and their orders are cancelled.",
    verb: "Suspend",
    danger: true,
    fields: [suspensionField(groups)],
  });

const reinstate = ({ code }) =>
  confirmAction({
    path: pathOf`/api/clearing-members/${code}/reinstate`,
    title: `Reinstate ${code}`,
    text: "It may trade and clear again in all its groups.",
    verb: "Reinstate",
  });

const declare = ({ code, clearers }) =>
  confirmAction({
    path: "/api/defaults",
    title: `Declare ${code} in default`,
    text: "It is suspended, its collateral is frozen, and every member is told the reason. This cannot be undone.",
    verb: "Declare default",
    danger: true,
    fixed: { member: code },
    fields: [
      ...(clearers.length
        ? [{ label: "Declared by", name: "clearer", options: [["", "The clearing house"], ...clearers] }]
        : []),
      {
        label: "The net cash of its last statement",
        name: "unpaid",
        ...yesOrNo(clearers.length ? "Was settled" : "Stands as recorded on Payments", "Was not settled"),
      },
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

const hedge = ({ code }) =>
  confirmAction({
    path: "/api/defaults/hedge",
    title: `Hedge ${code}`,
    text: "A trade with another member is registered in the defaulter's account, if it lowers that account's risk.",
    verb: "Hedge",
    wide: true,
    questioned: true,
    fields: [
      ...holderFields({ member: code }),
      { label: "Counterparty", name: "counterparty", required: true },
      { label: "Counterparty's account", name: "counterparty_account", placeholder: "Its first" },
      { label: "Symbol", name: "symbol", required: true },
      {
        label: "The defaulter",
        name: "side",
        options: [
          ["buy", "Buys"],
          ["sell", "Sells"],
        ],
      },
      { label: "Contracts or nominal", name: "quantity", ...WHOLE, min: 1, required: true },
      { label: "Price", name: "price", ...DECIMAL, required: true },
    ],
  });

const settle = ({ code }) =>
  confirmAction({
    path: pathOf`/api/defaults/${code}/settle`,
    title: `Settle the default of ${code}`,
    text: "Its losses, and these expenses and penalties in euros, are met layer by layer. Collateral is sold at its last prices, without haircuts. This cannot be undone.",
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
  ["Suspend", suspend, (member) => member.suspended_from.length < GROUPS.length, "danger"],
  ["Declare default", declare, whileIt("active", "suspended"), "danger"],
  ["Port account", port, whileIt("in default")],
  ["Hedge", hedge, whileIt("in default")],
  ["Close out", closeOut, whileIt("in default"), "danger"],
  ["Deal in market", dealInMarket, whileIt("in default"), "danger"],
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
