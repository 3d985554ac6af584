// What the page has to say, in its corner.

import { button, h } from "./dom.js";
import { sentence } from "./format.js";

/** A notice that is a warning stays until it is dismissed. */
export function notify(text, isWarning = false, buttons = [], onDismiss = () => {}) {
  const dismiss = isWarning && button("Dismiss", () => onDismiss(notice.remove()));
  const lines = h("span", { class: "report grow" }, text.split("\n").map(sentence).join("\n"));
  const notice = h("div", { class: isWarning ? "notice warning" : "notice" }, lines, buttons, dismiss);
  document.querySelector(".notices")?.append(notice);
  if (!isWarning) setTimeout(() => notice.remove(), 4000);
  return notice;
}

/** An action's outcome. A warning comes with it, so that it does not pass for a refusal. */
export const announce = (outcome, warning) => notify(warning ? `${outcome}\n${warning}` : outcome, Boolean(warning));
