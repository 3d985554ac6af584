// The foot of a dialog: its button, what went wrong, and what the venue asks before it acts.

import { h, setText } from "./dom.js";
import { sentence } from "./format.js";
import { act, FINDING_OUT } from "./once.js";

export class Sender {
  problem = h("p", { class: "problem", role: "alert" });
  question = h("p", { class: "question report warning", role: "status", tabindex: -1 });
  #doubts = [];

  constructor(verb, danger) {
    this.submit = h("button", { type: "submit", class: danger ? "primary danger" : "primary" });
    this.offer(verb);
  }

  /** A far price is refused until the operator has been shown why it is doubted. */
  get ifFar() {
    return this.#doubts.length ? "warn" : "refuse";
  }

  offer(verb = this.verb, doubts = []) {
    [this.verb, this.#doubts] = [verb, doubts];
    setText(this.submit, doubts.length ? `${verb} anyway` : verb);
    setText(this.question, doubts.map(sentence).join("\n"));
  }

  /** Of the answer's warning, what the operator has not confirmed already. */
  news({ warning }) {
    const lines = warning?.split(/\n|; /) ?? [];
    const unseen = lines.filter((line) => !this.#doubts.some((doubt) => doubt.endsWith(line)));
    return unseen.length === lines.length ? warning : unseen.join("\n");
  }

  /** Gives what the work does, or nothing if it fails. The fields are locked meanwhile, since it has read them. */
  async attempt(work) {
    const controls = [...this.submit.form.elements].filter((each) => !each.disabled && each.type !== "button");
    const focused = document.activeElement;
    let doubts = null;
    for (const each of controls) each.disabled = true;
    setText(this.problem, "");
    try {
      return await work();
    } catch (error) {
      doubts = error.doubts;
      if (error.isUnknown) this.submit.closest("dialog").close();
      else if (!this.submit.isConnected)
        throw error; // its dialog was closed, so a notice has to say it
      else setText(this.problem, doubts ? "" : sentence(error.message));
    } finally {
      for (const each of controls) each.disabled = false;
      if (doubts) this.offer(this.verb, doubts);
      if (this.submit.isConnected) (doubts ? this.question : focused).focus(); // a second Enter must not confirm it
    }
  }

  act(request) {
    return this.attempt(() => act(request, () => setText(this.problem, FINDING_OUT)));
  }
}
