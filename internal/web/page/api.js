import {redraw} from './dom.js';

export function url(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== '');
  const address = new URL(`api/v1/${path}?${new URLSearchParams(given)}`, location.href);
  address.username = address.password = ''; // a kiosk's address may hold them, and fetch refuses that
  return address.href;
}

async function request(address, options, timeoutMs) {
  const abort = new AbortController();
  setTimeout(() => abort.abort(), timeoutMs);
  let response;
  try {
    response = await fetch(address, {...options, signal: abort.signal});
  } catch {
    throw new Error('shaftwatch does not answer');
  }
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Error(problem.error ?? `HTTP status ${response.status}`);
}

export const get = async (path, query, timeoutMs = 30000) => (await request(url(path, query), {}, timeoutMs)).json();

export const post = (path, body) =>
  request(url(path), {method: 'POST', headers: {'Content-Type': 'application/json'}, body: JSON.stringify(body)}, 10000);

// save downloads a file. A plain link would put a refusal in the file, or in place of the page.
export async function save(path, query) {
  Object.assign(save, {busy: true, error: null});
  redraw();
  try {
    const response = await request(url(path, query), {}, 600000);
    const [, encoded, plain] = /filename(?:\*=utf-8''(.*)|="?([^"]*))/.exec(response.headers.get('Content-Disposition'));
    const link = Object.assign(document.createElement('a'), {href: URL.createObjectURL(await response.blob()), download: plain ?? decodeURIComponent(encoded)});
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  } catch (error) {
    save.error = error.message;
  }
  save.busy = false;
  redraw();
}

const cache = new Map();

// load returns what is known so far as {data, query, error}, and fetches it again once it is
// maxAgeS old. A failed refresh drops the old data, which would otherwise pass for current.
export function load(path, query, maxAgeS, key = url(path, query)) {
  const now = performance.now();
  for (const [other, entry] of cache) if (now - entry.used > 60000) cache.delete(other);
  if (!cache.has(key)) cache.set(key, {due: 0});
  const entry = cache.get(key);
  entry.used = now;
  if (now >= entry.due && !entry.busy) {
    entry.busy = true;
    const settle = (result, waitS) => {
      Object.assign(entry, result, {query, busy: false, due: performance.now() + 1000 * waitS});
      redraw();
    };
    get(path, query).then(
      data => settle({data, error: null}, maxAgeS),
      error => settle({data: null, error: error.message}, 3));
  }
  return entry;
}

// expire makes everything load afresh, as after an operator's action.
export function expire() {
  for (const entry of cache.values()) entry.due = 0;
}
