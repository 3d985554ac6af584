// A close-out shows its result, and who would bear it, before it is made.

import { pathOf } from "../../lib/api.js";
import { ACCOUNT, accountOf, isZero, pairs, signed, TAKER_FIELDS, WHOLE } from "../../lib/clearing.js";
import { confirmAction } from "../../lib/dialog.js";
import { facts, h } from "../../lib/dom.js";
import { count, number, points } from "../../lib/format.js";
import { column, Table } from "../../lib/table.js";
import { LAYER, USED } from "./waterfall.js";

const LOTS = [
  ACCOUNT,
  column("Symbol", (row) => [row.symbol, row.value_date, row.series].filter(Boolean).join(" "), "strong wrapped"),
  column("Long", (row) => count(row.long), "number bid"),
  column("Short", (row) => count(row.short), "number offer"),
  column("Net left", (row) => count(row.left), "number quiet"),
  column("Price", (row) => points(row.price), "number"),
  column("Live price", (row) => points(row.live_price), "number quiet"),
  signed("Gain or loss", (row) => row.result),
];

function result() {
  const totals = facts(
    {
      "Gain or loss of this close-out (€)": (each) => number(each.result),
      "Of that, from your prices (€)": (each) => number(each.over_market),
      "The default's whole loss after it (€)": (each) => number(each.waterfall.loss),
    },
    "totals",
  );
  const lots = new Table({ label: "Positions taken", columns: LOTS });
  const layers = new Table({
    label: "Who bears the loss",
    columns: [LAYER, column("Of", (row) => accountOf({ member: row.owner, account: row.account })), USED],
    empty: "There would be no loss to meet",
  });
  return {
    element: h("div", { class: "preview", tabindex: -1 }, totals.element, lots.element, layers.element),
    show(answer) {
      totals.show(answer);
      lots.show(answer.lots);
      layers.show(answer.waterfall.layers.filter((each) => !isZero(each.used)));
    },
  };
}

const QUANTITIES = {
  ...pairs("SYMBOL=40", Number),
  pattern: "\\s*([^\\s=;]+=\\d+([\\s;]+|, +|$))+",
};

const dialog = (code, { fields, ...rest }) =>
  confirmAction({
    path: pathOf`/api/defaults/${code}/close-out`,
    danger: true,
    wide: true,
    questioned: true,
    preview: { verb: "Show result", ...result() },
    fields: [
      ...fields,
      { label: `Account of ${code}`, name: "account", placeholder: "All of them" },
      { label: "Prices", name: "prices", ...pairs("SYMBOL=11950") },
      { label: "Percent of what is left", name: "percent", ...WHOLE, min: 1, max: 100, placeholder: 100 },
      { label: "Or only these quantities", name: "quantities", ...QUANTITIES },
    ],
    ...rest,
  });

export const closeOut = ({ code }) =>
  dialog(code, {
    title: `Close out ${code}`,
    text:
      "Another member takes its positions, at the live prices unless you give others. For several takers, close out " +
      "a part to each in turn. This cannot be undone.",
    verb: "Close out",
    fields: TAKER_FIELDS,
  });

export const dealInMarket = ({ code }) =>
  dialog(code, {
    title: `Close the deliveries of ${code} in the market`,
    text: "The clearing house has bought or sold the shares and bonds itself, at these prices. This cannot be undone.",
    verb: "Record deal",
    fixed: { in_market: true },
    fields: [],
  });
