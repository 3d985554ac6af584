// A spreadsheet that is taken whole or not at all: first a preview, and then the action.

import { upload } from "./api.js";
import { openDialog, REASON } from "./dialog.js";
import { button, field, h, setText } from "./dom.js";
import { number, sentence } from "./format.js";
import { announce } from "./notices.js";
import { Sender } from "./sender.js";
import { column, Table } from "./table.js";

const MOST_SHOWN = 500;

/** In the order in which rows are shown, since a long file is not shown whole. Each has its tone and its tally. */
const STATES = {
  error: ["bad", "with problems"],
  check: ["warning", "to check"],
  ready: ["accent", "ready"],
  "recorded before": ["quiet", "recorded before"],
  skipped: ["quiet", "skipped"],
};

/** `judge` gives a row without errors its `state`, and perhaps a `note`. With `questioned`, far prices are doubted. */
export function importFile({ title, help, path, verb, noun, columns, judge, questioned }) {
  let [content, turn, count] = [null, 0, 0];
  const outcome = (row) =>
    row.errors.map(sentence).join(". ") || [sentence(row.state), row.note].filter(Boolean).join(": ");
  const table = new Table({
    label: "Rows of the file",
    columns: [
      column("Row", (row) => row.row, "number quiet"),
      ...columns,
      column("Outcome", outcome, "wrapped", (row) => `state ${STATES[row.state][0]}`),
    ],
    empty: "Choose a file to see how it is read",
  });
  const sender = new Sender(verb);
  const unread = h("p", { class: "report warning", "aria-live": "polite" });
  const counts = h("span", { class: "grow quiet", role: "status" });
  const counted = () => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

  function show({ rows = [], warning }, trouble = "") {
    const judged = rows.map((row) => ({ ...row, ...(row.errors.length ? { state: "error" } : judge(row)) }));
    const having = (state) => judged.filter((row) => row.state === state);
    const tally = Object.entries(STATES)
      .filter(([state]) => having(state).length)
      .map(([state, [, text]]) => `${number(having(state).length)} ${text}`);
    count = having("error").length ? 0 : having("check").length + having("ready").length;
    table.show(Object.keys(STATES).flatMap(having).slice(0, MOST_SHOWN));
    setText(counts, [...tally, ...(rows.length > MOST_SHOWN ? [`${MOST_SHOWN} shown`] : [])].join(" · "));
    setText(unread, warning ?? "");
    setText(sender.problem, sentence(trouble));
    sender.offer(count ? `${verb} ${counted()}` : verb);
    sender.submit.disabled = !count;
  }

  /** The file is read once, so what is taken is what was previewed. */
  async function onchange({ target }) {
    if (!target.files.length) return;
    const own = ++turn;
    content = target.files[0].arrayBuffer();
    sender.submit.disabled = true;
    try {
      const reply = await upload(`${path}/preview`, {}, await content);
      if (own === turn) show(reply);
    } catch (error) {
      if (own === turn) show({}, error.message);
    }
  }

  async function send({ reason }) {
    const query = { reason, if_far: questioned && sender.ifFar };
    const answer = await sender.act({ title, path, query, file: await content });
    if (!answer) return;
    dialog.close();
    announce(`Done: ${verb} ${counted()}`, answer.warning !== unread.textContent && sender.news(answer));
  }

  const onclick = ({ target }) => (target.value = ""); // so that a mended file of the same name is read again
  const close = button("Close", () => dialog.close());
  const dialog = openDialog(title, "sheet", send, [
    h("p", {}, help),
    field({ label: "File", type: "file", accept: ".csv,.txt,.tsv,.xlsx", onchange, onclick }),
    table.element,
    unread,
    field(REASON),
    sender.question,
    sender.problem,
    h("div", { class: "buttons" }, counts, close, sender.submit),
  ]);
  show({});
}
