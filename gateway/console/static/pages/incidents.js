import { get, pathOf } from "../lib/api.js";
import { confirmAction, listOf, timeToday } from "../lib/dialog.js";
import { action, dayPicker, go, h } from "../lib/dom.js";
import { number, price, sentence, time } from "../lib/format.js";
import { inUse, listPanel } from "../lib/lists.js";
import { notify } from "../lib/notices.js";
import { column } from "../lib/table.js";

const opinion = ({ member, bid, offer }) => `${member} ${bid ? `${price(bid)} / ${price(offer)}` : "has not quoted"}`;
const openTrade = (row) => go("trades", { number: (row.review ?? row).number });
const PRICES = ["Bid", "Offer"].map((label) => ({
  label,
  name: label.toLowerCase(),
  required: true,
  inputmode: "decimal",
}));

const REVIEWS = [
  column("Trade", (row) => row.number, "number quiet"),
  column("Symbol", (row) => row.symbol, "strong"),
  column("Asked by", (row) => `${row.firm} (${row.side}er)`),
  column("Other party", (row) => row.counterparty),
  column("Stage", (row) => `${sentence(row.stage)}\nuntil ${time(row.deadline)}`, "wrapped warning"),
  column("Decide by", (row) => time(row.decision_due), "quiet"),
  column("Panel", (row) => row.panel.map(opinion).join("\n"), "wrapped"),
];

const RECORDS = [
  {
    label: "Decisions",
    needs: "reviews",
    path: "/api/review-decisions",
    empty: "No review was decided on this day",
    onOpen: openTrade,
    columns: [
      column("Time", (row) => time(row.time), "quiet"),
      column("Trade", (row) => row.review.number, "number quiet"),
      column("Symbol", (row) => row.review.symbol, "strong"),
      column("Asked by", (row) => row.review.firm),
      column(
        "Outcome",
        (row) => (row.cancelled ? "Cancelled" : "Stands"),
        "",
        (row) => (row.cancelled ? "warning" : ""),
      ),
      column("Why", (row) => sentence(row.why), "wide quiet"),
    ],
  },
  {
    label: "Reassignments",
    needs: "reassignment",
    path: "/api/reassignments",
    empty: "No trade was reassigned on this day",
    onOpen: (row) => go("trades", { number: row.new_number }),
    columns: [
      column("Time", (row) => time(row.time), "quiet"),
      column("Trade", (row) => row.number, "number"),
      column("Became", (row) => row.new_number, "number strong"),
      column("Reason", (row) => row.reason, "wide quiet"),
    ],
  },
  {
    label: "Late settlements",
    needs: "late-settlement",
    path: "/api/late-settlements",
    empty: "No late settlement was recorded on this day",
    onOpen: openTrade,
    columns: [
      column("Trade", (row) => row.number, "number quiet"),
      column("Payer", (row) => row.payer, "strong"),
      column("Payee", (row) => row.payee),
      column("Days", (row) => row.days, "number"),
      column("Cash", (row) => number(row.cash), "number"),
      column("Interest", (row) => number(row.interest), "number"),
    ],
  },
  {
    label: "System failures",
    path: "/api/failures",
    empty: "No failure ended on this day",
    columns: [
      column("Market", (row) => row.market, "strong"),
      column("From", (row) => time(row.since)),
      column("To", (row) => time(row.ended)),
      column("Trades cancelled", (row) => row.cancelled.join(", ") || "None", "wide"),
    ],
  },
];

/** Each gives the dialog that suits a review as it stands, or nothing. */
const STEPS = {
  "Record agreement": (review) => ({
    route: "answer",
    title: `${review.counterparty} agrees to cancel trade ${review.number}`,
    text: "The trade is cancelled. This cannot be undone.",
    verb: "Cancel trade",
    fixed: { agrees: true },
    danger: true,
  }),
  "Record refusal": (review) =>
    review.stage === "awaiting the counterparty" && {
      route: "answer",
      title: `${review.counterparty} refuses to cancel trade ${review.number}`,
      text: review.contestable ? "The panel is polled." : "The request came too late for a poll, so the trade stands.",
      verb: "Record",
      fixed: { agrees: false },
    },
  "Name panel": (review) =>
    review.contestable && {
      route: "panel",
      title: `Name the panel for trade ${review.number}`,
      text: "Without this, members are taken in rotation. Neither party may sit on it.",
      verb: "Name",
      fields: [
        {
          label: "Members",
          name: "members",
          required: true,
          value: review.panel.map((each) => each.member).join(" "),
          read: listOf(String),
        },
      ],
    },
  "Enter quote": (review) =>
    review.stage !== "awaiting the counterparty" &&
    review.panel.length > 0 && {
      route: "opinion",
      title: `Enter a panellist's quote for trade ${review.number}`,
      text: "Its opinion of the market when the trade was made. The last quote decides the review.",
      verb: "Enter",
      fields: [{ label: "Member", name: "member", options: review.panel.map((each) => each.member) }, ...PRICES],
    },
  "Theoretical prices": (review) =>
    review.stage === "awaiting supervision" && {
      route: "opinion",
      title: `Decide trade ${review.number} on theoretical prices`,
      verb: "Decide",
      danger: true,
      async load() {
        const curve = await get(pathOf`/api/reviews/${review.id}/theoretical`);
        return {
          text: `${curveInWords(curve)} The trade is cancelled if its price is off the market that you give.`,
          fields: PRICES.map((each) => ({ ...each, value: curve[each.name] ?? "" })),
        };
      },
    },
  Extend: (review) =>
    review.extendable && {
      route: "extend",
      title: `Extend the review of trade ${review.number}`,
      text: "Only in exceptional circumstances. Both parties are told the new time and the reason.",
      verb: "Extend",
      fields: [{ label: "Decide by", name: "until", required: true, ...timeToday(review.decision_due) }],
    },
};

function curveInWords({ rate, extrapolated, trades }) {
  if (!rate) return "No comparable issue has traded lately, so the venue has no curve.";
  const sources = trades.map((each) => `${each.symbol} at ${price(each.rate)}%`).join(" and ");
  return `The curve gives ${price(rate)}%, from ${sources}.${extrapolated ? " It does not reach this maturity." : ""}`;
}

const consent = (agrees) => (request) => ({
  route: "answer",
  title: `${request.counterparty} ${agrees ? "accepts" : "declines"} new instructions for trade ${request.number}`,
  text: agrees ? "The trade is confirmed again to both sides." : "The instructions stay as they are.",
  verb: "Record",
  fixed: { agrees },
});

const WAITING = [
  {
    label: "Price reviews",
    needs: "reviews",
    path: "/api/reviews",
    empty: "No trade is under review. Open one from the Trades page.",
    columns: REVIEWS,
    steps: STEPS,
  },
  {
    label: "New settlement instructions",
    needs: "new-instructions",
    path: "/api/instruction-requests",
    empty: "None waits for a counterparty's consent",
    columns: [
      column("Trade", (row) => row.number, "number quiet"),
      column("Asked by", (row) => `${row.firm} (${row.side}er)`, "strong"),
      column("Account", (row) => row.account),
      column("Other party", (row) => row.counterparty),
      column("Until", (row) => time(row.deadline), "wide quiet"),
    ],
    steps: { "Record consent": consent(true), "Record objection": consent(false) },
  },
];

function waitingPanel({ steps, ...options }) {
  const buttons = Object.entries(steps).map(([label, step]) =>
    action(label, async () => {
      const { route, load, ...dialog } = step(list.table.selected);
      const path = options.path + pathOf`/${list.table.selected.id}/${route}`;
      try {
        confirmAction({ path, ...dialog, ...(load && (await load())) });
      } catch (error) {
        notify(error.message, true);
      }
    }),
  );
  const offer = () =>
    Object.values(steps).forEach(
      (step, n) => (buttons[n].hidden = !(list.table.selected && step(list.table.selected))),
    );
  const list = listPanel({
    ...options,
    key: (row) => row.id,
    tools: h("span", { class: "tools" }, buttons),
    onSelect: offer,
    onOpen: openTrade,
  });
  offer();
  return {
    element: list.element,
    async refresh() {
      await list.refresh();
      list.table.selectFirst();
      offer();
    },
  };
}

function create(_, status) {
  const lists = inUse(RECORDS, status).map((options) => {
    const list = listPanel({ ...options, tools: dayPicker((query) => list.filter(query)) });
    return list;
  });
  lists.unshift(...inUse(WAITING, status).map(waitingPanel));
  return { parts: lists.map((list) => list.element), refresh: () => Promise.all(lists.map((list) => list.refresh())) };
}

const needs = ["reviews", "reassignment", "new-instructions", "late-settlement"];

export default { name: "incidents", title: "Incidents", needs, create };
