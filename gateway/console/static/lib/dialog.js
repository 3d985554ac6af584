// Every action is confirmed here, with a reason for the audit trail.

import { pathOf, post } from "./api.js";
import { button, field, form, h, setText } from "./dom.js";
import { sentence } from "./format.js";

/** A notice that is a warning stays until it is dismissed. */
export function notify(text, isWarning = false) {
  const close = () => notice.remove();
  const dismiss = isWarning && button("Dismiss", close);
  const lines = h("span", { class: "report" }, text.split("\n").map(sentence).join("\n"));
  const notice = h("div", { class: isWarning ? "notice warning" : "notice" }, lines, dismiss);
  document.querySelector(".notices")?.append(notice);
  if (!isWarning) setTimeout(close, 4000);
}

/** For a field's `read`: several items, with spaces or commas between them. */
export const listOf = (read) => (text) =>
  text
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map(read);

export const REASON = { label: "Reason", name: "reason", required: true, pattern: ".*\\S.*", maxlength: 200 };

/** A time on the day that the market clock shows `now`. */
export const timeToday = (now) => ({
  pattern: "\\d\\d:\\d\\d(:\\d\\d)?",
  title: "Such as 10:30 or 10:30:15",
  read: (text) => `${now.slice(0, 10)}T${text}`,
});

/** As brokers write one: 2500000, 2,500,000, 2500k or 2.5m. */
export const NOMINAL = {
  pattern: "\\d+|\\d{1,3}(,\\d{3})+|\\d+(\\.\\d{1,3})?[kKmM]",
  title: "Such as 2,500,000 or 2.5m",
  read: (text) => Number(text.replaceAll(",", "").replace(/k/i, "e3").replace(/m/i, "e6")),
};

/** For a dialog whose `market` field completes its path. */
export const inMarket = (route) => ({
  path: ({ market }) => pathOf`/api/markets/${market}/${route}`,
  shape: ({ market, ...body }) => body,
});

export function openDialog(title, kind, onSubmit, content) {
  const attributes = { class: kind, "aria-label": title, onclose: () => dialog.remove() };
  const dialog = h("dialog", attributes, form("stack", onSubmit, h("h2", {}, title), ...content));
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** `fields` are as for `field`, and may `read` their text. The body is `fixed` and what they hold, in any `shape`. */
export function confirmAction({ title, text, verb, path, fields = [], fixed = {}, shape, danger, wide, onDone }) {
  const problem = h("p", { class: "problem", role: "alert" });
  const submit = h("button", { type: "submit", class: danger ? "primary danger" : "primary" }, verb);

  async function send(values) {
    for (const { name, type, read = type === "number" ? Number : String } of fields) {
      if (name in values) values[name] = read(values[name]);
    }
    const body = { ...fixed, ...values };
    submit.disabled = true;
    try {
      const { warning } = await post(typeof path === "string" ? path : path(body), shape?.(body) ?? body);
      dialog.close();
      notify(warning ?? `Done: ${title}`, Boolean(warning));
      onDone?.();
      dispatchEvent(new Event("acted"));
    } catch (error) {
      setText(problem, sentence(error.message));
      submit.disabled = false;
    }
  }

  const back = button("Back", () => dialog.close());
  const content = [
    h("p", {}, text),
    ...[...fields, REASON].map(field),
    problem,
    h("div", { class: "buttons" }, back, submit),
  ];
  const dialog = openDialog(title, wide && "paired", send, content);
}
