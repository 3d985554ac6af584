// The bonds that a Bono 10 future delivers.

import { follower, pathOf } from "../../lib/api.js";
import { h, panel, setText } from "../../lib/dom.js";
import { points, price } from "../../lib/format.js";
import { column, Table } from "../../lib/table.js";

const BASKET = [
  column("Bond", (row) => row.symbol, "strong"),
  column("Coupon", (row) => `${row.coupon}%`, "number quiet extra"),
  column("Maturity", (row) => row.maturity_date, "quiet"),
  column("Factor", (row) => price(row.conversion_factor), "number"),
  column("Price", (row) => points(row.price), "number"),
  column("Implies", (row) => price(row.implied_price), "number"),
  column("", (row) => (row.cheapest ? "Cheapest" : ""), "accent"),
];

/** Of the selected Bono 10 future, or else of the nearest. */
export function basketPanel() {
  let [chosen, nearest] = [null, null];
  const [table, note] = [
    new Table({ label: "Bono 10 basket", columns: BASKET, empty: "No bond can be delivered" }),
    h("span", { class: "note" }),
  ];
  const followBasket = follower((bonds) => table.show(bonds));
  const followNearest = follower(({ rows }) => (nearest = rows[0]?.symbol));
  return {
    element: panel("Bono 10 basket", note, table.element),
    choose: (symbol) => (chosen = symbol),
    async refresh(underlyings) {
      const notional = underlyings.find((each) => each.kind === "notional-bond");
      if (notional && !chosen) await followNearest("/api/series", { underlying: notional.code, limit: 1 });
      const symbol = chosen ?? nearest;
      setText(note, symbol);
      await (symbol ? followBasket(pathOf`/api/series/${symbol}/basket`) : table.show([]));
    },
  };
}
