// One price at a time. Each is questioned if it is far from the last.

import { choices, DECIMAL, WHOLE } from "../../lib/clearing.js";
import { confirmAction, timeToday } from "../../lib/dialog.js";
import { DAY } from "../../lib/dom.js";
import { points } from "../../lib/format.js";

export const KINDS = {
  index: ["close", "last", "volatility"],
  stock: ["close", "last", "volatility", "dividend"],
  "dividend-index": ["close", "last"],
  power: ["hour"],
};

const PRICE = { label: "Price", name: "price", ...DECIMAL, required: true };

/** A time belongs to the date that is given with it. */
const timed = ({ date, time, ...entry }) =>
  date && time ? { ...entry, time: date + time.slice(10) } : { ...entry, date, time };

const onePrice = (symbol) => ({
  path: "/api/prices",
  verb: "Enter",
  questioned: true,
  shape: ({ reason, ...entry }) => ({ reason, prices: [{ symbol, ...timed(entry) }] }),
});

export const priceUnderlying = ({ code, kind, price }, now) =>
  confirmAction({
    ...onePrice(code),
    title: `Enter a price of ${code}`,
    text:
      kind === "power"
        ? "In euros a MWh, for one hour of the day-ahead market."
        : `${price ? `It stands at ${points(price)}. ` : ""}A volatility is in percent, and the date of a dividend is ` +
          "its ex-date. A price for an earlier day corrects what was worked out from it.",
    wide: true,
    fields: [
      { label: "Kind", name: "kind", options: choices(KINDS[kind]) },
      PRICE,
      { label: "Date", name: "date", ...DAY },
      kind === "power"
        ? { label: "Hour", name: "hour", ...WHOLE, min: 1, max: 25, required: true }
        : { label: "Time of a last price", name: "time", ...timeToday(now), placeholder: "Now" },
    ],
  });

export const priceSeries = ({ symbol, product, live_price: live }) =>
  confirmAction({
    ...onePrice(symbol),
    title: `Set the price of ${symbol}`,
    text:
      (live ? `It stands at ${points(live)}. ` : "") +
      "Today's end of day takes yours in place of the market's. On the last day of a series, it is the final price.",
    fixed: { kind: "settlement" },
    fields: [
      ...(product === "SWAP" ? [{ label: "Kind", name: "kind", options: choices(["settlement", "provisional"]) }] : []),
      PRICE,
    ],
  });

export const correctPrice = ({ symbol, source, settlement_price: fixed, settled_on: day }) =>
  confirmAction({
    ...onePrice(symbol),
    title: `Correct the price of ${symbol}`,
    text:
      `Its ${source === "final" ? "final" : "settlement"} price of ${day} is ${points(fixed)}. ` +
      "Members are told the new one, and the difference is settled with the next net cash.",
    verb: "Correct",
    fixed: { kind: "settlement", date: day },
    fields: [PRICE],
  });
