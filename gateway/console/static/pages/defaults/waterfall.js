// How a default's losses are met, or would be, layer by layer.

import { cash, choices, DECIMAL, EUROS, extra, GROUP, GROUPS, isZero } from "../../lib/clearing.js";
import { facts, field, form, h, panel, setText } from "../../lib/dom.js";
import { number, sentence } from "../../lib/format.js";
import { column, Table } from "../../lib/table.js";

export const USUAL_MOVE = "-10";

const HAIRCUTS =
  "Shares and bonds held as collateral count here after their haircuts. Settle sells them at their last prices, " +
  "without haircuts, so it may use less of the later layers.";

function share({ used, available }) {
  if (isZero(used)) return 0;
  return available === null ? 100 : (100 * used) / available;
}

export const LAYER = column(
  "Layer",
  (row) => sentence(row.layer),
  "text",
  (row) => (isZero(row.used) ? "quiet" : "strong"),
);
export const USED = cash("Used", (row) => row.used, "strong");

const LAYERS = [
  LAYER,
  extra(GROUP),
  column("Of", (row) => `${row.owner} ${row.account}`.trim(), "quiet extra"),
  column("Available", (row) => number(row.available) || "No limit", "number amount extra"),
  column(
    "Spent",
    () => "",
    "wide extra",
    (row) => (row.available === null ? "" : "meter"),
  ),
  USED,
  cash("Still to meet", (row) => row.left, "quiet extra"),
];

export function waterfallPanel(onAsk) {
  const [title, banner] = [h("span", {}, "What if"), h("p", { class: "banner", hidden: true })];
  const caveat = h("footer", { class: "wrapping" }, h("span", {}, HAIRCUTS));
  const layers = new Table({
    label: "Waterfall",
    columns: LAYERS,
    empty: "Nothing would be lost, and nothing is deposited",
    decorate: (line, row) => line.style.setProperty("--share", `${share(row)}%`),
  });
  const totals = facts(
    {
      "Loss to meet": (each) => number(each.loss),
      "From other members' fund": (each) => number(each.mutualised),
      "Returned to the member": (each) => number(each.to_member),
    },
    "totals",
  );
  const scenario = form(
    "filters",
    ({ costs, ...query }) => onAsk({ ...query, costs: costs && EUROS.read(costs) }),
    field({
      label: "Price move (%)",
      name: "move",
      ...DECIMAL,
      value: USUAL_MOVE,
      title: "Such as -10",
      pattern: "-?\\d\\d?(\\.\\d{1,6})?|\\d{3}",
    }),
    field({ label: "Costs (euros)", name: "costs", ...EUROS, placeholder: "0" }),
    field({ label: "Costs fall in", name: "costs_group", options: choices(GROUPS) }),
    h("button", { type: "submit", class: "primary" }, "Work out"),
  );
  return {
    element: panel(title, null, banner, scenario, totals.element, layers.element, caveat),
    show(waterfall, declared) {
      const { member, settled } = waterfall;
      const asked = declared ? `If ${member} were closed out now` : `If ${member} defaulted now`;
      setText(title, settled ? `How the default of ${member} was met` : asked);
      setText(banner, declared && `Declared in default on ${declared.declared}: ${declared.reason}`);
      [banner.hidden, scenario.hidden, caveat.hidden] = [!declared, settled, settled];
      totals.show(waterfall);
      layers.show(waterfall.layers);
    },
  };
}
