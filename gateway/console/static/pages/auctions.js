import { cancelAuction, kind, level, standing, subject } from "../lib/auction.js";
import { confirmAction, NOMINAL, timeToday } from "../lib/dialog.js";
import { action, DAY, dayPicker } from "../lib/dom.js";
import { number, price, sentence, time } from "../lib/format.js";
import { listPanel } from "../lib/lists.js";
import { column } from "../lib/table.js";

const USUAL_MINUTES = 10;

const TERMS = [
  column("Instrument", ({ terms }) => subject(terms), "strong"),
  column("Kind", ({ terms }) => kind(terms)),
  column("Starts", ({ terms }) => time(terms.starts_at), "quiet"),
  column("Ends", ({ terms }) => time(terms.ends_at)),
  column("Fixed price", ({ terms }) => level(terms, terms.price), "number price"),
  column("Minimum", ({ terms }) => number(terms.minimum), "number amount"),
  column("Multiple", ({ terms }) => number(terms.multiple), "number amount quiet minor"),
  column("Value date", ({ terms }) => terms.value_date, "quiet"),
];

const secondLeg = ({ terms: { spread } }) => spread && `${spread.ratio_percent}% at ${price(spread.price)}`;
const later = (now) =>
  new Date(Date.parse(`${now.slice(0, 16)}Z`) + USUAL_MINUTES * 60_000).toISOString().slice(11, 16);

const callAuction = (now, onSpread) =>
  confirmAction({
    path: "/api/auctions",
    title: onSpread ? "Call an auction of a spread" : "Call an auction",
    text: onSpread
      ? "A buyer buys the first leg and sells the second. The level is the first one's yield less the second one's, " +
        "or against a Bono 10 future the basis, in hundredths of a point."
      : "Participants are told now. While it runs, every new order in the instrument is for it.",
    verb: "Announce",
    wide: true,
    fields: [
      { label: onSpread ? "First leg" : "Symbol", name: "symbol", required: true },
      { label: "Value date", name: "value_date", ...DAY, placeholder: "The usual one" },
      ...(onSpread
        ? [
            { label: "Second leg", name: "leg", required: true },
            { label: "Its price", name: "legPrice", required: true, inputmode: "decimal" },
          ]
        : []),
      {
        label: "Kind",
        name: "kind",
        options: [
          ["variable", "Variable price"],
          ["fixed", "Fixed price"],
        ],
      },
      {
        label: onSpread ? "Level (basis points)" : "Price",
        name: "price",
        placeholder: "If it is fixed",
        inputmode: "decimal",
      },
      { label: "Starts at", name: "starts_at", ...timeToday(now), placeholder: "At once" },
      { label: "Ends at", name: "ends_at", ...timeToday(now), required: true, value: later(now) },
      { label: "Minimum", name: "minimum", ...NOMINAL, placeholder: "The rulebook's" },
      { label: "Multiple", name: "multiple", ...NOMINAL, placeholder: "One lot" },
      ...(onSpread
        ? [{ label: "Second leg's nominal (% of the first)", name: "ratio", type: "number", min: 1, placeholder: 100 }]
        : []),
    ],
    shape: ({ leg, legPrice, ratio, ...body }) =>
      leg ? { ...body, spread: { symbol: leg, price: legPrice, ratio_percent: ratio } } : body,
  });

function create(_, status) {
  const cancel = action("Cancel auction", () => cancelAuction(called.table.selected), "danger");
  const offer = () => (cancel.hidden = !called.table.selected);
  const called = listPanel({
    label: "Auctions",
    path: "/api/auctions",
    key: (row) => row.terms.symbol,
    empty: "No auction is announced or running",
    columns: [
      ...TERMS,
      column("Second leg", secondLeg, "quiet"),
      column("Now", standing, "wide", (row) => `state ${row.volume || row.crossed ? "good" : "quiet"}`),
    ],
    tools: [
      cancel,
      action("Auction a spread", () => callAuction(status.now, true)),
      action("Call auction", () => callAuction(status.now, false)),
    ],
    onSelect: offer,
  });
  const results = listPanel({
    label: "Results",
    path: "/api/auction-results",
    empty: "No auction ended on this day",
    columns: [...TERMS, column("Result", (row) => sentence(row.result), "wide")],
    tools: dayPicker((query) => results.filter(query)),
  });
  offer();
  return {
    parts: [called.element, results.element],
    async refresh(latest) {
      status = latest;
      await Promise.all([called.refresh().then(offer), results.refresh()]);
    },
  };
}

export default { name: "auctions", title: "Auctions", needs: "auctions", create };
