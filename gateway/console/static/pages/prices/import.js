// Prices from a spreadsheet: first a preview, and then all of them or none.

import { upload } from "../../lib/api.js";
import { label } from "../../lib/clearing.js";
import { notify, openDialog, REASON } from "../../lib/dialog.js";
import { button, field, h, setText } from "../../lib/dom.js";
import { number, points, sentence } from "../../lib/format.js";
import { column, Table } from "../../lib/table.js";

const MOST_SHOWN = 500;
const HELP =
  "A CSV or XLSX file with the columns symbol, kind and price, and where needed date, time or hour. The kind is " +
  "settlement, provisional, close, last, dividend, volatility or hour. If any row has a problem, none is entered.";

const COLUMNS = [
  column("Row", (row) => row.row, "number quiet"),
  column("Symbol", (row) => row.symbol, "strong"),
  column("Kind", (row) => label(row.kind)),
  column("Price", (row) => points(row.price), "number"),
  column("Date", (row) => row.date, "quiet"),
  column("Time or hour", (row) => row.time ?? row.hour, "quiet"),
  column(
    "Outcome",
    (row) => row.errors.map(sentence).join(". ") || "Ready",
    "wrapped",
    (row) => (row.errors.length ? "state bad" : "state accent"),
  ),
];

const prices = (count) => `${number(count)} ${count === 1 ? "price" : "prices"}`;

export function importPrices() {
  let [content, turn, count] = [null, 0, 0];
  const table = new Table({
    label: "Rows of the file",
    columns: COLUMNS,
    empty: "Choose a file to see what would be entered",
  });
  const problem = h("p", { class: "problem", role: "alert" });
  const unread = h("p", { class: "report warning", "aria-live": "polite" });
  const counts = h("span", { class: "grow quiet", role: "status" });
  const submit = h("button", { type: "submit", class: "primary" });

  /** Rows with problems come first, since a long file is not shown whole. */
  function show({ rows = [], warning }, trouble = "") {
    const [bad, good] = [true, false].map((wanted) => rows.filter((row) => row.errors.length > 0 === wanted));
    const tally = [
      good.length && `${number(good.length)} ready`,
      bad.length && `${number(bad.length)} with problems`,
      rows.length > MOST_SHOWN && `${MOST_SHOWN} shown`,
    ];
    count = bad.length ? 0 : good.length;
    table.show([...bad, ...good].slice(0, MOST_SHOWN));
    setText(counts, tally.filter(Boolean).join(" · "));
    setText(unread, warning ?? "");
    setText(problem, sentence(trouble));
    setText(submit, count ? `Enter ${prices(count)}` : "Enter");
    submit.disabled = !count;
  }

  /** The file is read once, so what is entered is what was previewed. */
  async function onchange({ target }) {
    if (!target.files.length) return;
    const own = ++turn;
    content = target.files[0].arrayBuffer();
    submit.disabled = true;
    try {
      const reply = await upload("/api/prices/import/preview", {}, await content);
      if (own === turn) show(reply);
    } catch (error) {
      if (own === turn) show({}, error.message);
    }
  }

  async function enter({ reason }) {
    submit.disabled = true;
    try {
      await upload("/api/prices/import", { reason }, await content);
      dialog.close();
      notify(`Done: ${prices(count)} entered`);
      dispatchEvent(new Event("acted"));
    } catch (error) {
      setText(problem, sentence(error.message));
      submit.disabled = false;
    }
  }

  const onclick = ({ target }) => (target.value = ""); // so that a mended file of the same name is read again
  const close = button("Close", () => dialog.close());
  const dialog = openDialog("Import prices", "sheet", enter, [
    h("p", {}, HELP),
    field({ label: "File", type: "file", accept: ".csv,.txt,.tsv,.xlsx", onchange, onclick }),
    table.element,
    unread,
    field(REASON),
    problem,
    h("div", { class: "buttons" }, counts, close, submit),
  ]);
  show({});
}
