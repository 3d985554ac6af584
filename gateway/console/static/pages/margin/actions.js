// Collateral comes and goes, and more of it is called.

import { choices, EUROS, GROUPS, holderFields, isZero } from "../../lib/clearing.js";
import { confirmAction } from "../../lib/dialog.js";
import { number } from "../../lib/format.js";

const PURPOSES = ["position", "individual", "default-fund", "extraordinary", "other"];

export const deposit = (row) =>
  confirmAction({
    path: "/api/collateral/deposit",
    title: "Record a deposit",
    text: "The asset is EUR, bank-guarantee, a bond's symbol or a stock's code. Only position margin has an account.",
    verb: "Record",
    wide: true,
    fields: [
      ...holderFields(row),
      { label: "Purpose", name: "purpose", options: choices(PURPOSES), value: row.purpose },
      {
        label: "Group",
        name: "group",
        options: [...choices(GROUPS), ["", "All (other guarantees)"]],
        value: row.group,
      },
      { label: "Asset", name: "asset", required: true, value: "EUR" },
      {
        label: "Euros, nominal or shares",
        name: "quantity",
        ...EUROS,
        required: true,
        value: isZero(row.short) ? "" : row.short,
      },
    ],
  });

export const release = ({ member, account, purpose, group, asset, quantity }) =>
  confirmAction({
    path: "/api/collateral/release",
    title: `Release ${asset} to ${member}`,
    text: `It has ${number(quantity)} here. A release that would leave a guarantee short, or unpaid cash unsecured, is refused.`,
    verb: "Release",
    fixed: { member, account, purpose, group, asset },
    fields: [{ label: "Euros, nominal or shares", name: "quantity", ...EUROS, required: true }],
  });

export const demand = (member) =>
  confirmAction({
    path: "/api/guarantees/extraordinary",
    title: "Demand an extraordinary guarantee",
    text: "The amount replaces the last one, and 0 lifts it. A rise is due in an hour.",
    verb: "Demand",
    fields: [
      { label: "Clearing member", name: "member", placeholder: "All of the group", value: member },
      { label: "Group", name: "group", options: choices(GROUPS) },
      { label: "Euros", name: "amount", ...EUROS, required: true },
    ],
  });

export const callMargin = (member) =>
  confirmAction({
    path: "/api/margin-calls",
    title: "Call margin now",
    text: "The position margin that is lacking at the live prices, and has not been called yet, is due in an hour.",
    verb: "Call",
    fields: [{ label: "Clearing member", name: "member", placeholder: "All that lack any", value: member }],
  });
