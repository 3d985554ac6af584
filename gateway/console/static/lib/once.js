// An action happens once. It goes with a key, under which it can be sent again until its outcome is known.

import { operator, post, upload } from "./api.js";
import { button } from "./dom.js";
import { announce, notify } from "./notices.js";

const STORED = "lonja.unanswered";
const PAUSES = [500, 1000, 2000]; // in milliseconds, before each repeat that needs no asking
const PATIENCE = 30_000;
const REPEATABLE_FOR = 24 * 3600 * 1000; // well within the time that the venue keeps a key
const REFUSALS = [400, 404, 409, 422];

export const FINDING_OUT = "No answer came, so the outcome is unknown. Finding out…";

const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

const stored = () => JSON.parse(sessionStorage.getItem(STORED)) ?? [];
const store = (actions) => sessionStorage.setItem(STORED, JSON.stringify(actions));
const forget = ({ key }) => store(stored().filter((each) => each.key !== key));

/** A first try is settled by any answer of the venue's own. A repeat says nothing of it unless its key was looked up. */
const isSettled = (error, isRepeat) => (isRepeat ? REFUSALS.includes(error.status) : error.isCertain);

async function send(action, isRepeat) {
  const { path, body, query, file, key } = action;
  const options = { headers: { "Idempotency-Key": key }, signal: AbortSignal.timeout(PATIENCE) };
  try {
    const answer = await (file ? upload(path, query, file, options) : post(path, body, options));
    forget(action);
    dispatchEvent(new Event("acted"));
    return answer;
  } catch (error) {
    error.isUnknown = !isSettled(error, isRepeat);
    if (!error.isUnknown) forget(action);
    throw error;
  }
}

/**
 * Sends a `body`, or a `file` with its `query`. `onLost` is told when the answer has not come.
 * If that lasts, a notice takes the action over, and the error `isUnknown`.
 */
export async function act(request, onLost) {
  const action = { ...request, key: newKey(), by: operator()?.username, at: Date.now() };
  if (!action.file) store([...stored(), action]); // a file's rows are known by themselves when it is imported again
  for (let tries = 0; ; tries++) {
    try {
      return await send(action, tries > 0);
    } catch (error) {
      if (!error.isUnknown) throw error;
      if (tries === PAUSES.length || error.status === 401) {
        remind(action);
        throw error;
      }
    }
    onLost();
    await new Promise((resolve) => setTimeout(resolve, PAUSES[tries]));
  }
}

function remind(action) {
  const { title, body, query, at } = action;
  const what = `${title} (${(body ?? query).reason})`;

  async function findOut({ target }) {
    if (Date.now() - at > REPEATABLE_FOR) return notify("It is too old to send again: see the audit trail", true);
    target.disabled = true;
    try {
      announce(`Done: ${what}`, (await send(action, true)).warning);
    } catch (error) {
      target.disabled = false;
      if (error.isUnknown) return notify(`Still unknown: ${error.message}`);
      notify(`Not done: ${what}\n${error.message}`, true);
    }
    notice.remove();
  }

  const text = `Outcome unknown: ${what}\nDo not enter it anew. Find out sends it again, and it is done only once.`;
  const notice = notify(text, true, [button("Find out", findOut, "primary")], () => forget(action));
}

/** After a reload, or after signing in again because the venue has restarted. */
export function remindOfUnanswered() {
  for (const action of stored()) if (action.by === operator().username) remind(action);
}
