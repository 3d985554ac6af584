// What supervision does to a whole market, and to who is admitted to it.

import { follower, pathOf } from "../../lib/api.js";
import { confirmAction, inMarket, listOf, timeToday } from "../../lib/dialog.js";
import { action, DAY, h, panel, setText } from "../../lib/dom.js";
import { dayAndTime, phase, phaseTone, sentence, time } from "../../lib/format.js";
import { column, Table } from "../../lib/table.js";

const CLOCK = { pattern: "\\d\\d:\\d\\d", title: "Such as 17:30", required: true };
const TRADES = { pattern: "[\\d\\s,;]*", title: "Trade numbers", placeholder: "None", read: listOf(Number) };

const notes = (market) =>
  [
    market.halt_reason && sentence(market.halt_reason),
    market.spread_waived && "The maximum spread is waived",
    ...market.changes.map((day) => `${dayAndTime(day.opens)}–${day.closes.slice(11, 16)}`),
  ]
    .filter(Boolean)
    .join(" · ");

const MARKETS = [
  column("Market", (row) => row.name, "strong"),
  column("Phase", (row) => sentence(phase(row)), "", phaseTone),
  column("Hours", (row) => `${row.opens.slice(0, 5)}–${row.closes.slice(0, 5)}`),
  column("Value date", (row) => row.value_date),
  column("Rulebook", (row) => row.title, "quiet"),
  column("", notes, "wide warning"),
];

const SUSPENSIONS = [
  column("Firm", (row) => row.firm, "strong"),
  column("Market", (row) => row.market),
  column("Until", (row) => row.last_day ?? "Excluded", "wide"),
];

/** Each gives the dialog that suits a market as it stands, or nothing. */
const CONTROLS = [
  (market) => ({
    verb: "Change hours",
    route: "hours",
    title: `Change the hours of ${market.name}`,
    text: "For one day, in the market's own time zone. Members are told.",
    fields: [
      { label: "Date", name: "date", ...DAY },
      { label: "Opens", name: "opens", ...CLOCK, value: market.opens.slice(0, 5) },
      { label: "Closes", name: "closes", ...CLOCK, value: market.closes.slice(0, 5) },
    ],
  }),
  ({ name, features, spread_waived: waived }) =>
    features.includes("maximum-spread") && {
      verb: waived ? "Apply spread" : "Waive spread",
      route: "spread-waiver",
      title: `${waived ? "Apply" : "Waive"} the maximum spread in ${name}`,
      text: waived ? "It binds new proposals again." : "Makers may quote at any width until further notice.",
      fixed: { waived: !waived },
    },
  ({ name, failure_since: since }, now) =>
    since
      ? {
          verb: "End failure",
          route: "end-failure",
          title: `End the failure in ${name}`,
          text: `Every trade made since ${time(since)} is cancelled, and the market resumes.`,
          fields: [
            { label: "Trades that stand", name: "spared", ...TRADES },
            { label: "Earlier trades to cancel too", name: "also", ...TRADES },
          ],
          danger: true,
        }
      : {
          verb: "Declare failure",
          route: "declare-failure",
          title: `Declare a serious system failure in ${name}`,
          text: "The market halts. Trades made since the first effect are cancelled when you end the failure.",
          fields: [
            { label: "First effect, today at", name: "since", ...timeToday(now), required: true, value: time(now) },
          ],
          danger: true,
        },
  ({ name, halt_reason: halted, failure_since: failed }) =>
    !failed && {
      verb: halted ? "Resume market" : "Halt market",
      route: halted ? "resume" : "halt",
      title: `${halted ? "Resume" : "Halt"} ${name}`,
      text: halted
        ? "It trades again at once."
        : "Nothing trades in any of its instruments. Members are told the reason.",
      danger: !halted,
    },
];

const suspend = (markets) =>
  confirmAction({
    ...inMarket("suspend"),
    title: "Suspend a firm",
    text: "Its orders and quotes in the market end. Without a last day, it is excluded until you reinstate it.",
    verb: "Suspend",
    danger: true,
    fields: [
      { label: "Market", name: "market", options: markets.map((market) => market.name) },
      { label: "Firm", name: "firm", required: true },
      { label: "Last day", name: "last_day", ...DAY, placeholder: "None" },
    ],
  });

const reinstate = ({ market, firm }) =>
  confirmAction({
    path: pathOf`/api/markets/${market}/reinstate`,
    title: `Reinstate ${firm} in ${market}`,
    text: "It may trade again at once.",
    verb: "Reinstate",
    fixed: { firm },
  });

export function marketControl() {
  let status = { markets: [] };
  const markets = new Table({
    label: "Markets",
    columns: MARKETS,
    key: (row) => row.name,
    empty: "No markets",
    onSelect: offer,
  });
  const suspended = new Table({
    label: "Suspensions",
    columns: SUSPENSIONS,
    key: (row) => `${row.market} ${row.firm}`,
    empty: "No firm is suspended",
    onSelect: offer,
  });
  const dialogOf = (control) => markets.selected && control(markets.selected, status.now);
  const buttons = CONTROLS.map((control) =>
    action("", () => {
      const { route, ...dialog } = dialogOf(control);
      confirmAction({ path: pathOf`/api/markets/${markets.selected.name}/${route}`, ...dialog });
    }),
  );
  const chosen = h("span", { class: "grow" });
  const reinstatement = action("Reinstate", () => reinstate(suspended.selected));

  function offer() {
    CONTROLS.map(dialogOf).forEach((dialog, n) => {
      buttons[n].hidden = !dialog;
      if (dialog) setText(buttons[n], dialog.verb, dialog.danger ? "action danger" : "action");
    });
    setText(chosen, markets.selected?.name);
    reinstatement.hidden = !suspended.selected;
  }

  const followSuspensions = follower((rows) => suspended.show(rows));
  const followHours = follower((days) => {
    markets.show(status.markets.map((each) => ({ ...each, changes: days.filter((day) => day.market === each.name) })));
    markets.selectFirst();
  });
  offer();
  return {
    parts: [markets.element, h("footer", { class: "action" }, chosen, buttons)],
    suspensions: panel(
      "Suspensions",
      [reinstatement, action("Suspend", () => suspend(status.markets), "danger")],
      suspended.element,
    ),
    async refresh(latest) {
      status = latest;
      await Promise.all([followHours("/api/changed-hours"), followSuspensions("/api/suspensions")]);
      offer();
    },
  };
}
