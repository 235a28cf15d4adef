import {redraw} from './dom.js';

/** @import {paths, Problem} from '#api' */

/**
 * These types look a route up in docs/openapi.json, by its path after /api/v1/.
 * @typedef {{[P in keyof paths as P extends `/api/v1/${infer Rest}` ? Rest : never]: paths[P]}} Routes
 * @typedef {{[P in keyof Routes]: Routes[P] extends {get: object} ? P : never}[keyof Routes]} GetPath
 * @typedef {Exclude<keyof Routes, GetPath>} PostPath
 */

/**
 * @template {GetPath} P
 * @typedef {Routes[P]['get']['responses'][200]['content'] extends {'application/json': infer T} ? T : never} Answer
 */

/**
 * Query is the parameters of a route. The API lists most of them as text, and url() writes a number as text.
 * @template {GetPath} P
 * @typedef {{[K in keyof Params<P>]?: string | number}} Query
 */

/**
 * @template {GetPath} P
 * @typedef {NonNullable<Routes[P]['get']['parameters']['query']>} Params
 */

/**
 * Loaded is what is known so far of an answer, with the query that it answers.
 * @template T
 * @typedef {{data?: T | null, error?: string | null, query?: Record<string, string | number | undefined>}} Loaded
 */

/**
 * @param {keyof Routes} path
 * @param {Record<string, string | number | undefined>} [query]
 */
export function url(path, query = {}) {
  const given = Object.entries(query).flatMap(([name, value]) =>
    value == null || value === '' ? [] : [[name, String(value)]],
  );
  const address = new URL(`api/v1/${path}?${new URLSearchParams(given)}`, location.href);
  // A kiosk's address may hold a login, and fetch refuses such an address.
  address.username = '';
  address.password = '';
  return address.href;
}

/**
 * @param {string} address
 * @param {RequestInit} options
 * @param {number} timeoutMs
 */
export async function request(address, options, timeoutMs) {
  const abort = new AbortController();
  setTimeout(() => abort.abort(), timeoutMs);
  /** @type {Response} */
  let response;
  try {
    response = await fetch(address, {...options, signal: abort.signal});
  } catch {
    throw new Error('shaftwatch does not answer');
  }
  if (response.ok) return response;
  /** @type {Partial<Problem>} */
  const problem = await response.json().catch(() => ({}));
  throw new Error(problem.error ?? `HTTP status ${response.status}`);
}

/** @param {unknown} error */
export const messageOf = error => (error instanceof Error ? error.message : String(error));

/**
 * @template {GetPath} P
 * @param {P} path
 * @param {Query<P>} query
 * @returns {Promise<Answer<P>>}
 */
export const get = async (path, query, timeoutMs = 30000) => (await request(url(path, query), {}, timeoutMs)).json();

/**
 * @template {PostPath} P
 * @param {P} path
 * @param {Routes[P]['post']['requestBody']['content']['application/json']} body
 */
export const post = (path, body) =>
  request(
    url(path),
    {method: 'POST', headers: {'Content-Type': 'application/json'}, body: JSON.stringify(body)},
    10000,
  );

/**
 * The state of the last download.
 * @type {{busy: boolean, error: string | null}}
 */
export const saving = {busy: false, error: null};

/**
 * download fetches a file for the browser to keep. A plain link would put a refusal in the file, or in place of the page.
 * @param {string} address
 */
export async function download(address) {
  const response = await request(address, {}, 600000);
  const disposition = response.headers.get('Content-Disposition') ?? '';
  const named = /filename(?:\*=utf-8''(.*)|="?([^"]*))/.exec(disposition);
  if (!named) throw new Error('the answer is not a file');
  const [, encoded, plain] = named;
  const link = Object.assign(document.createElement('a'), {
    href: URL.createObjectURL(await response.blob()),
    download: plain ?? decodeURIComponent(encoded),
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/**
 * save downloads the answer of a route, and shows how that goes.
 * @template {GetPath} P
 * @param {P} path
 * @param {Query<P>} query
 */
export async function save(path, query) {
  Object.assign(saving, {busy: true, error: null});
  redraw();
  try {
    await download(url(path, query));
  } catch (error) {
    saving.error = messageOf(error);
  }
  saving.busy = false;
  redraw();
}

/** @type {Map<string, Loaded<unknown> & {due: number, used: number, busy?: boolean}>} */
const cache = new Map();

/**
 * load returns what is known so far, and fetches it again once it is maxAgeS old.
 * A failed refresh drops the old data, which would otherwise pass for current.
 * @template {GetPath} P
 * @param {P} path
 * @param {Query<P>} query
 * @param {number} maxAgeS
 * @returns {Loaded<Answer<P>>}
 */
export function load(path, query, maxAgeS, key = url(path, query)) {
  const now = performance.now();
  for (const [other, entry] of cache) if (now - entry.used > 60000) cache.delete(other);
  const entry = cache.get(key) ?? {due: 0, used: now};
  cache.set(key, entry);
  entry.used = now;
  if (now >= entry.due && !entry.busy) {
    entry.busy = true;
    /** @type {(result: Loaded<Answer<P>>, waitS: number) => void} */
    const settle = (result, waitS) => {
      Object.assign(entry, result, {query, busy: false, due: performance.now() + 1000 * waitS});
      redraw();
    };
    get(path, query).then(
      data => settle({data, error: null}, maxAgeS),
      (/** @type {unknown} */ error) => settle({data: null, error: messageOf(error)}, 3),
    );
  }
  // A key always includes its path, so the entry holds an answer of this route.
  return /** @type {Loaded<Answer<P>>} */ (entry);
}

// expire makes everything load afresh, as after an operator's action.
export function expire() {
  for (const entry of cache.values()) entry.due = 0;
}
