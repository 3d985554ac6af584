// What the clearing house's pages share.

import { pathOf } from "./api.js";
import { confirmAction, listOf } from "./dialog.js";
import { action, DAY, h } from "./dom.js";
import { number, sentence } from "./format.js";
import { column } from "./table.js";

export const label = (name) => sentence((name ?? "").replaceAll("-", " "));
export const isZero = (text) => !/[1-9]/.test(text ?? "");
export const accountOf = (row) => (row.member ? `${row.member} ${row.account}`.trim() : "Clearing house");

/** Euros, with nothing in place of zero, so that what is not zero stands out. */
export const money = (text) => (isZero(text) ? "" : number(text));

export const cash = (title, read, kind = "", tone = undefined) =>
  column(title, (row) => money(read(row)), `number amount ${kind}`, tone);

export const signed = (title, read, kind = "") =>
  cash(title, read, kind, (row) => (String(read(row)).startsWith("-") ? "bad" : ""));

export const ACCOUNT = column("Account", accountOf, "strong text");
export const GROUP = column("Group", (row) => label(row.group) || "All", "quiet");

export const MEMBER = column("Member", (row) => row.code, "strong");
export const MEMBER_CLASS = column("Class", (row) => sentence(row.member_class), "text");

const from = (groups) => (groups.length && groups.length < GROUPS.length ? `: ${groups.join(", ")}` : "");

function standing({ state, suspended_from: groups, suspended_by_clearers: byClearers }) {
  const byThem = Object.entries(byClearers).map(([clearer, its]) => `Suspended by ${clearer}${from(its)}`);
  return [...(state === "active" && byThem.length ? [] : [sentence(state) + from(groups)]), ...byThem].join(". ");
}

const STATE_TONES = { Active: "good", "In default": "bad" };
export const STATE = column(
  "State",
  standing,
  "text",
  (row) => `state ${STATE_TONES[standing(row).split(".")[0]] ?? "warning"}`,
);

/** A column that a telephone has no room for. */
export const extra = (each) => ({ ...each, kind: `${each.kind} extra` });

export const GROUPS = ["financial", "energy", "fixed-income"];
export const choices = (names) => names.map((name) => [name, label(name)]);

export const WHOLE = { type: "number", min: 0 };
export const DECIMAL = { inputmode: "decimal", pattern: "-?\\d+(\\.\\d+)?", title: "Such as 24.6" };
export const DATE = { ...DAY, placeholder: "YYYY-MM-DD" };
export const EUROS = {
  inputmode: "decimal",
  pattern: "(\\d+|\\d{1,3}(,\\d{3})+)(\\.\\d\\d?)?",
  title: "Such as 250,000 or 250000.50",
  read: (text) => text.replaceAll(",", ""),
};

export const yesOrNo = (no, yes) => ({
  options: [
    ["", no],
    ["yes", yes],
  ],
  read: Boolean,
});

/** A field of names, each with its price or other value. */
export const pairs = (example, read = String) => ({
  placeholder: example,
  pattern: "\\s*([^\\s=;]+=-?\\d+(\\.\\d+)?([\\s;]+|, +|$))+",
  title: `Such as ${example}`,
  read: (text) =>
    Object.fromEntries(listOf((pair) => pair.split("="))(text).map(([name, value]) => [name, read(value)])),
});

/** Every group, or one more than those that it is suspended from already. */
export const suspensionField = (groups) => ({
  label: groups.length ? `From ${groups.join(", ")}, and also from` : "From",
  name: "groups",
  options: [["", "Every group"], ...choices(GROUPS.filter((each) => !groups.includes(each)))],
  read: (name) => [...groups, name],
});

export const holderFields = (row) => [
  { label: "Member", name: "member", required: true, value: row?.member },
  { label: "Account", name: "account", placeholder: "Its first", value: row?.account },
];

export const TAKER_FIELDS = [
  { label: "To member", name: "to_member", required: true },
  { label: "To account", name: "to_account", placeholder: "Its first" },
];

export const searchBox = (placeholder, onType, value = "") =>
  h("input", {
    type: "search",
    placeholder,
    value,
    "aria-label": placeholder,
    oninput: ({ target }) => onType(target.value.trim()),
  });

/** Buttons for the selected row. Each choice is `[label, act, fits, kind]`, and is offered to the rows that it fits. */
export function rowActions(selected, choices) {
  const buttons = choices.map(([text, act, , kind]) => action(text, () => act(selected()), kind));
  const offer = () =>
    choices.forEach(([, , fits = () => true], n) => (buttons[n].hidden = !selected() || !fits(selected())));
  for (const each of buttons) each.hidden = true;
  return { buttons, offer };
}

export const onUnderlying = (code, route, dialog) =>
  confirmAction({ path: pathOf`/api/underlyings/${code}/${route}`, ...dialog });

export const SYMBOL = column("Symbol", (row) => row.symbol, "strong");
export const ofPosition = ({ member, account, symbol }) => ({ member, account, symbol });
export const positionKey = (row) =>
  [row.member, row.account, row.symbol, row.group, row.value_date, row.hold, row.series].join();

/** Why a delivery waits. */
export const holdOf = ({ hold }) => (hold.startsWith("F") ? `Fail ${hold}` : label(hold));
