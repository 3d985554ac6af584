// Every action is confirmed here, with a reason for the audit trail.

import { pathOf, post } from "./api.js";
import { button, field, form, h } from "./dom.js";
import { announce } from "./notices.js";
import { Sender } from "./sender.js";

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

/**
 * `fields` are as for `field`, and may `read` their text. The body is `fixed` and what they hold, in any `shape`.
 * With `questioned`, a far price has to be confirmed. A `preview` has a `verb`, an `element`, and a way to `show` there
 * what the route's preview answers, which comes before the action. `outcome` words the answer.
 */
export function confirmAction({ title, text, verb, path, fields = [], fixed = {}, shape, danger, wide, ...more }) {
  const { questioned, preview, details, outcome = () => `Done: ${title}`, onDone } = more;
  const sender = new Sender(verb, danger);

  function startOver() {
    if (preview) preview.element.hidden = true;
    sender.offer(preview?.verb ?? verb);
  }

  async function showPreview(route, body) {
    const answer = await sender.attempt(() => post(`${route}/preview`, body));
    if (!answer) return;
    preview.show(answer);
    preview.element.hidden = false;
    sender.offer(verb, answer.doubts);
    dialog.scrollTop = dialog.scrollHeight;
    preview.element.focus({ preventScroll: true }); // so that a second Enter does not confirm it unread
  }

  async function send(values) {
    for (const { name, type, read = type === "number" ? Number : String } of fields) {
      if (name in values) values[name] = read(values[name]);
    }
    const given = { ...fixed, ...values };
    const [route, body] = [typeof path === "string" ? path : path(given), shape?.(given) ?? given];
    if (preview?.element.hidden) return showPreview(route, body);
    const answer = await sender.act({
      title,
      path: route,
      body: questioned ? { ...body, if_far: sender.ifFar } : body,
    });
    if (!answer) return;
    dialog.close();
    announce(outcome(answer), sender.news(answer));
    onDone?.();
  }

  const back = button("Back", () => dialog.close());
  const content = [
    h("p", {}, text),
    details,
    ...[...fields, REASON].map(field),
    preview?.element,
    sender.question,
    sender.problem,
    h("div", { class: "buttons" }, back, sender.submit),
  ];
  const dialog = openDialog(title, [wide && "paired", preview && "previewed"].filter(Boolean).join(" "), send, content);
  dialog.addEventListener("input", ({ target }) => target.name === REASON.name || startOver());
  startOver();
}
