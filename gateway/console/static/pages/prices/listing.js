// A series that the calendar does not list by itself.

import { choices, DATE, DECIMAL, label, WHOLE, yesOrNo } from "../../lib/clearing.js";
import { confirmAction } from "../../lib/dialog.js";

const usualOr = (no, yes) => ({
  options: [
    ["", "The usual"],
    ["no", no],
    ["yes", yes],
  ],
  read: (text) => text === "yes",
});

export function listSeries({ code, kind }) {
  const products = { power: ["future", "swap"], index: ["future", "call", "put"], stock: ["future", "call", "put"] }[
    kind
  ] ?? ["future"];
  const power = [
    { label: "Load", name: "load", options: choices(["base", "peak"]) },
    { label: "First day of delivery", name: "delivery_start", ...DATE, required: true },
    { label: "Last day of delivery", name: "delivery_end", ...DATE, required: true },
  ];
  const stock = [
    { label: "Style", name: "american", ...usualOr("European", "American") },
    { label: "Settlement", name: "physical", ...usualOr("In cash", "By delivery") },
    { label: "A future is on", name: "on_dividends", ...yesOrNo("The share's price", "Its dividends") },
  ];
  const financial = [
    { label: "Expiry", name: "expiry", ...DATE, required: true },
    { label: "Strike", name: "strike", ...DECIMAL, placeholder: "Of an option" },
    { label: "Multiplier", name: "multiplier", ...WHOLE, placeholder: "The usual" },
    ...(kind === "stock" ? stock : []),
  ];
  confirmAction({
    path: "/api/series",
    title: `List a series on ${code}`,
    text: "One with a non-standard expiry or strike has no book: members agree its trades, and report them.",
    verb: "List",
    wide: true,
    outcome: ({ symbol, is_new: isNew }) => (isNew ? `Listed ${symbol}` : "Nothing was listed"),
    fixed: { underlying: code },
    fields: [
      { label: "Product", name: "product", options: products.map((name) => [name.toUpperCase(), label(name)]) },
      ...(kind === "power" ? power : financial),
    ],
  });
}
