// The JSON API. The token lives in this tab alone.

const KEY = "lonja.operator";

export const operator = () => JSON.parse(sessionStorage.getItem(KEY));

export const pathOf = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

function forget(why) {
  sessionStorage.removeItem(KEY);
  dispatchEvent(new CustomEvent("signedout", { detail: why }));
}

async function request(path, query, options) {
  const token = operator()?.token;
  const search = String(
    new URLSearchParams(Object.entries(query).filter(([, value]) => value != null && value !== "")),
  );
  const headers = { ...options.headers, ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(search ? `${path}?${search}` : path, { ...options, headers }).catch(() => {
    throw new Error("the venue cannot be reached");
  });
  if (response.ok) return response;
  const own = await response.json().catch(() => null); // a proxy's answer is not the venue's
  if (response.status === 401 && token && token === operator()?.token) forget("the session has expired: sign in again");
  const details = {
    status: response.status,
    doubts: own?.doubts,
    isCertain: Boolean(own?.error) && !own.outcome_unknown,
  };
  throw Object.assign(new Error(own?.error ?? `the answer was HTTP ${response.status}`), details);
}

/** With max-stale, the venue may give an answer that it has just made for another console. */
export const get = async (path, query = {}) =>
  (await request(path, query, { headers: { "Cache-Control": "max-stale" } })).json();

/** This and the next are for what changes nothing. An action goes through `once.js`. */
export async function post(path, body = {}, options = {}) {
  const headers = { "Content-Type": "application/json", ...options.headers };
  return (await request(path, {}, { ...options, method: "POST", headers, body: JSON.stringify(body) })).json();
}

export const upload = async (path, query, body, options = {}) =>
  (await request(path, query, { ...options, method: "POST", body })).json();

/** A `get` that is not repeated while it is under way, and whose answer is dropped if another has been asked for. */
export function follower(show) {
  let awaited = null;
  return async (path, query) => {
    const asked = { what: JSON.stringify([path, query]) };
    if (awaited?.what === asked.what) return;
    awaited = asked;
    try {
      const answer = await get(path, query);
      if (awaited === asked) show(answer);
    } finally {
      if (awaited === asked) awaited = null;
    }
  };
}

export async function download(path, query = {}) {
  const response = await request(path, query, {});
  const named = /filename="(.+)"/.exec(response.headers.get("Content-Disposition"));
  const link = document.createElement("a");
  link.download = decodeURIComponent(named?.[1] ?? path.split("/").pop());
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export async function signIn(username, password) {
  sessionStorage.setItem(KEY, JSON.stringify(await post("/api/login", { username, password })));
}

export async function signOut() {
  try {
    await post("/api/logout");
  } finally {
    forget("");
  }
}
