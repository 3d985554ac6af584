import {
  ACCOUNT,
  cash,
  choices,
  EUROS,
  extra,
  GROUP,
  GROUPS,
  holderFields,
  isZero,
  label,
  MEMBER,
  MEMBER_CLASS,
  rowActions,
  signed,
  STATE,
} from "../lib/clearing.js";
import { confirmAction } from "../lib/dialog.js";
import { action, button, go, h, setText } from "../lib/dom.js";
import { dayAndTime, number } from "../lib/format.js";
import { listPanel } from "../lib/lists.js";
import { column } from "../lib/table.js";

const PURPOSES = ["position", "individual", "default-fund", "extraordinary", "other"];
const PURPOSE = column("Purpose", (row) => label(row.purpose));

const MEMBERS = [
  MEMBER,
  column("Name", (row) => row.name, "wide quiet extra"),
  extra(MEMBER_CLASS),
  column("Clears through", (row) => row.clearers.join(", "), "quiet extra"),
  STATE,
  column("Risk limit", (row) => number(row.risk_limit) || "None", "number amount quiet extra"),
  cash("Uncovered margin", (row) => row.uncovered),
  cash("Over the limit", (row) => row.excess, "bad extra"),
  cash(
    "Call",
    (row) => row.call,
    "strong",
    (row) => (row.overdue ? "bad" : ""),
  ),
  column(
    "Due",
    (row) => (row.overdue ? "Overdue" : dayAndTime(row.call_due)),
    "",
    (row) => (row.overdue ? "state bad" : "quiet"),
  ),
];

const MARGINS = [
  ACCOUNT,
  column("Kind", (row) => label(row.account_kind), "quiet minor"),
  column("Clearer", (row) => row.clearer, "quiet extra"),
  { ...GROUP, kind: "wide quiet" },
  cash("Worst scenario", (row) => row.scan, "extra"),
  cash("+ Spreads", (row) => row.spreads, "extra"),
  cash("− Offsets", (row) => row.offsets, "extra"),
  signed("− Value", (row) => row.value, "extra"),
  column("Required", (row) => number(row.required), "number amount strong"),
  cash("Collateral", (row) => row.collateral),
  cash("Uncovered", (row) => row.uncovered, "warning"),
];

const GUARANTEES = [
  ACCOUNT,
  PURPOSE,
  GROUP,
  cash("Required", (row) => row.required),
  cash("Collateral", (row) => row.value),
  cash("Lacking", (row) => row.lacking, "warning"),
];

const COLLATERAL = [
  ACCOUNT,
  PURPOSE,
  GROUP,
  column("Asset", (row) => row.asset),
  column("Quantity", (row) => number(row.quantity), "number"),
  column("Haircut", (row) => row.haircut && `${row.haircut}%`, "number quiet minor"),
  cash("Value", (row) => row.value),
];

const deposit = (row) =>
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
        value: isZero(row.lacking) ? "" : row.lacking,
      },
    ],
  });

const release = ({ member, account, purpose, group, asset, quantity }) =>
  confirmAction({
    path: "/api/collateral/release",
    title: `Release ${asset} to ${member}`,
    text: `It has ${number(quantity)} here. A release that would leave a guarantee short is refused.`,
    verb: "Release",
    fixed: { member, account, purpose, group, asset },
    fields: [{ label: "Euros, nominal or shares", name: "quantity", ...EUROS, required: true }],
  });

const demand = (member) =>
  confirmAction({
    path: "/api/guarantees/extraordinary",
    title: "Demand an extraordinary guarantee",
    text: "It is due in an hour. The amount replaces the last one, and 0 lifts it.",
    verb: "Demand",
    fields: [
      { label: "Clearing member", name: "member", placeholder: "All of the group", value: member },
      { label: "Group", name: "group", options: choices(GROUPS) },
      { label: "Euros", name: "amount", ...EUROS, required: true },
    ],
  });

function create() {
  let member = "";
  const notes = [0, 1, 2].map(() => h("span", { class: "note" }));
  const everyone = button("All members", () => narrowTo(""));
  const members = listPanel({
    label: "Members",
    path: "/api/clearing-members",
    key: (row) => row.code,
    empty: "No member is configured",
    columns: MEMBERS,
    tools: everyone,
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
  const covering = rowActions(() => guarantees.table.selected, [["Cover", deposit, (row) => !isZero(row.lacking)]]);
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
  const details = [margins, guarantees, collateral];
  const offer = () => [covering, releasing].forEach((each) => each.offer());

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
    refresh: () => Promise.all(lists.map((list) => list.refresh())).then(offer),
  };
}

export default { name: "margin", title: "Margin", needs: "clearing", create };
