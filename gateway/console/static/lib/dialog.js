// Every action is confirmed here, with a reason for the audit trail.

import { pathOf, post } from "./api.js";
import { button, field, form, h, setText } from "./dom.js";
import { sentence } from "./format.js";

/** A notice that is a warning stays until it is dismissed. */
export function notify(text, isWarning = false) {
  const close = () => notice.remove();
  const dismiss = isWarning && button("Dismiss", close);
  const notice = h("div", { class: isWarning ? "notice warning" : "notice" }, h("span", {}, sentence(text)), dismiss);
  document.querySelector(".notices")?.append(notice);
  if (!isWarning) setTimeout(close, 4000);
}

/** For a field's `read`: several items, with spaces or commas between them. */
export const listOf = (read) => (text) =>
  text
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map(read);

/** A path under the market that the dialog's `market` field names. */
export const inMarket = (route) => (values) => {
  const path = pathOf`/api/markets/${values.market}/${route}`;
  delete values.market;
  return path;
};

/** `fields` are as for `field`, and may `read` their text. The body is `fixed`, and what they hold. */
export function confirmAction({ title, text, verb, path, fields = [], fixed = {}, danger = false }) {
  const problem = h("p", { class: "problem", role: "alert" });
  const submit = h("button", { type: "submit", class: danger ? "primary danger" : "primary" }, verb);

  async function send(values) {
    for (const { name, type, read = type === "number" ? Number : String } of fields) {
      if (name in values) values[name] = read(values[name]);
    }
    submit.disabled = true;
    try {
      const { warning } = await post(typeof path === "string" ? path : path(values), { ...fixed, ...values });
      dialog.close();
      notify(warning ?? `Done: ${title}`, Boolean(warning));
      dispatchEvent(new Event("acted"));
    } catch (error) {
      setText(problem, sentence(error.message));
      submit.disabled = false;
    }
  }

  const reason = { label: "Reason", name: "reason", required: true, pattern: ".*\\S.*", maxlength: 200 };
  const buttons = h(
    "div",
    { class: "buttons" },
    button("Back", () => dialog.close()),
    submit,
  );
  const content = [h("h2", {}, title), h("p", {}, text), ...[...fields, reason].map(field), problem, buttons];
  const dialog = h("dialog", { "aria-label": title, onclose: () => dialog.remove() }, form("stack", send, ...content));
  document.body.append(dialog);
  dialog.showModal();
}
