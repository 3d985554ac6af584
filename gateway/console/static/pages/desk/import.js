// Negotiated trades from a spreadsheet: first a preview, then the booking.

import { upload } from "../../lib/api.js";
import { openDialog, REASON } from "../../lib/dialog.js";
import { button, field, h, setText } from "../../lib/dom.js";
import { number, price, sentence } from "../../lib/format.js";
import { act, FINDING_OUT } from "../../lib/once.js";
import { column, Table } from "../../lib/table.js";

const TONES = { ready: "state accent", booked: "state good", "booked before": "state quiet", error: "state bad" };
const HELP =
  "A CSV or XLSX file with the columns symbol (or ISIN), nominal, price, buyer and seller. It may also have value " +
  "date, trade date and reference. A row that was booked before is left alone.";

const outcome = (row) =>
  row.errors.map(sentence).join(". ") || sentence(row.state) + (row.trade ? ` as trade ${row.trade}` : "");

const COLUMNS = [
  column("Row", (row) => row.row, "number quiet"),
  column("Symbol", (row) => row.symbol, "strong"),
  column("Nominal", (row) => number(row.quantity), "number"),
  column("Price", (row) => price(row.price), "number"),
  column("Buyer", (row) => row.buyer),
  column("Seller", (row) => row.seller),
  column("Value date", (row) => row.figures?.value_date, "quiet"),
  column("Cash", (row) => number(row.figures?.cash), "number"),
  column("Outcome", outcome, "wrapped", (row) => TONES[row.state]),
];

function tally(rows) {
  const counts = Object.keys(TONES).map((state) => [rows.filter((row) => row.state === state).length, state]);
  const word = ([count, state]) => `${number(count)} ${state === "error" ? "with errors" : state}`;
  return counts
    .filter(([count]) => count)
    .map(word)
    .join(" · ");
}

export function importTrades() {
  let [content, turn] = [null, 0];
  const table = new Table({
    label: "Rows of the file",
    columns: COLUMNS,
    empty: "Choose a file to see what would be booked",
  });
  const [problem, counts] = [
    h("p", { class: "problem", role: "alert" }),
    h("span", { class: "grow quiet", role: "status" }),
  ];
  const unread = h("p", { class: "report warning", "aria-live": "polite" });
  const submit = h("button", { type: "submit", class: "primary" });

  function show({ rows = [], warning }, trouble = "") {
    const ready = rows.filter((row) => row.state === "ready").length;
    table.show(rows);
    setText(counts, tally(rows));
    setText(unread, warning ?? "");
    setText(problem, sentence(trouble));
    setText(submit, ready ? `Book ${number(ready)} ${ready === 1 ? "trade" : "trades"}` : "Book");
    submit.disabled = !ready;
  }

  async function send(request) {
    const own = ++turn;
    submit.disabled = true;
    try {
      const reply = await request(await content);
      if (own === turn) show(reply);
    } catch (error) {
      if (error.isUnknown) dialog.close();
      else if (own === turn) show({}, error.message);
    }
  }

  /** The file is read once, so what is booked is what was previewed. */
  function onchange({ target }) {
    if (!target.files.length) return;
    content = target.files[0].arrayBuffer();
    send((file) => upload("/api/desk/import/preview", {}, file));
  }

  const onclick = ({ target }) => (target.value = ""); // so that a mended file of the same name is read again
  const onLost = () => setText(problem, FINDING_OUT);
  const book = (query) =>
    send((file) => act({ title: "Import trades", path: "/api/desk/import", query, file }, onLost));
  const dialog = openDialog("Import trades", "sheet", book, [
    h("p", {}, HELP),
    field({ label: "File", type: "file", accept: ".csv,.txt,.tsv,.xlsx", onchange, onclick }),
    table.element,
    unread,
    field(REASON),
    problem,
    h(
      "div",
      { class: "buttons" },
      counts,
      button("Close", () => dialog.close()),
      submit,
    ),
  ]);
  show({});
}
