// A disruption of the power market, and hours that have no price.

import { follower } from "../../lib/api.js";
import { DATE, onUnderlying, pairs } from "../../lib/clearing.js";
import { confirmAction } from "../../lib/dialog.js";
import { action, facts, h, panel } from "../../lib/dom.js";
import { number } from "../../lib/format.js";

const DAYS = [
  { label: "First day of delivery", name: "first", ...DATE, required: true },
  { label: "Last day of delivery", name: "last", ...DATE, required: true },
];

const held = (disruption) => Object.entries(disruption.open_interest).filter(([, contracts]) => contracts);

export const estimateHours = ({ code }) =>
  onUnderlying(code, "estimate-hours", {
    title: `Estimate the missing hours of ${code}`,
    text: "Each hour that has no price gets one from the hours around it.",
    verb: "Estimate",
    wide: true,
    fields: DAYS,
  });

const declare = () =>
  confirmAction({
    path: "/api/power-disruption",
    title: "Declare a power market disruption",
    text: "Members are told the reason. Until the committee decides, the contracts that deliver then can only be closed.",
    verb: "Declare",
    danger: true,
    wide: true,
    fields: DAYS,
  });

const decide = (disruption) =>
  confirmAction({
    path: "/api/power-disruption/decide",
    title: "Enter the committee's decision",
    text: "For each series with open interest, give the change to its registered price, or the price at which it settles.",
    verb: "Decide",
    questioned: true,
    danger: true,
    fields: [
      {
        label: "Decision",
        name: "decision",
        options: [
          ["none", "Leave the contracts as they are"],
          ["adjust", "Adjust their prices"],
          ["settle", "Settle them early"],
        ],
      },
      { label: "Prices", name: "prices", ...pairs(`${held(disruption)[0]?.[0] ?? "SYMBOL"}=62.5`) },
    ],
  });

export function disruptionPanel() {
  let current = null;
  const details = facts(
    {
      Delivery: (each) => `${each.first} to ${each.last}`,
      Declared: (each) => `${each.declared}: ${each.reason}`,
      Committee: (each) => each.committee.join(", "),
      "Open interest": (each) =>
        held(each)
          .map(([symbol, contracts]) => `${number(contracts)} ${symbol}`)
          .join(", "),
    },
    "rows",
  );
  const none = h("p", { class: "empty" }, "The power market is not disrupted");
  const [declaration, decision] = [action("Declare", declare, "danger"), action("Decide", () => decide(current))];

  function show(disruption) {
    current = disruption;
    details.show(current);
    details.element.hidden = decision.hidden = !current;
    none.hidden = declaration.hidden = Boolean(current);
  }

  show(null);
  const follow = follower(show);
  return {
    element: panel("Power disruption", [declaration, decision], none, details.element),
    refresh: () => follow("/api/power-disruption"),
  };
}
