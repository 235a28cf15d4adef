// Talks to shaftwatch view, and keeps its latest answers.
import {messageOf, request} from '../api.js';
import {redraw} from '../dom.js';

/** @import {SpeedChart, State, Zoom} from './types.js' */

const PATIENCE_MS = 120000;
// The state is asked for often while a verdict is awaited. Otherwise it only shows another window's changes.
const JUDGING_POLL_MS = 200;
const IDLE_POLL_MS = 2000;

/** @typedef {Record<string, string | number>} Query */

/**
 * @param {string} path
 * @param {Query} [query]
 */
export const address = (path, query = {}) =>
  `local/${path}?${new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]))}`;

/**
 * Latest follows a question that keeps changing. It has one request open at most, and then asks the newest question.
 * @template {Query} Q
 * @template T
 */
class Latest {
  /** @type {{query: Q, data: T} | null} */
  answer = null;
  error = '';
  #path;
  #asked = '';
  #busy = false;

  /** @param {string} path */
  constructor(path) {
    this.#path = path;
  }

  /** @param {Q} query */
  async ask(query) {
    const wanted = address(this.#path, query);
    if (this.#busy || wanted === this.#asked) return;
    this.#busy = true;
    this.#asked = wanted;
    try {
      this.answer = {query, data: await (await request(wanted, {}, PATIENCE_MS)).json()};
      this.error = '';
    } catch (error) {
      this.answer = null;
      this.error = messageOf(error);
      setTimeout(() => {
        this.#asked = '';
        redraw();
      }, IDLE_POLL_MS);
    }
    this.#busy = false;
    redraw();
  }
}

/**
 * @typedef {{recording: number, shaft: string, channel: string, from_s: number, to_s: number, columns: number,
 *   band: string}} ZoomQuery
 */

/** @type {Latest<ZoomQuery, Zoom>} */
export const zoom = new Latest('zoom');

/** @type {Latest<{shaft: string, section: string, revision: number}, SpeedChart[]>} */
export const speeds = new Latest('speeds');

/**
 * lost says why the state may be out of date, and refusal why the last action was not done.
 * @type {{state: State | null, lost: string, refusal: string}}
 */
export const trial = {state: null, lost: '', refusal: ''};

let polls = 0;
let lastText = '';

export async function poll() {
  const mine = ++polls;
  let text = lastText;
  let lost = '';
  try {
    text = await (await request(address('state'), {}, PATIENCE_MS)).text();
  } catch (error) {
    lost = messageOf(error);
  }
  if (mine !== polls) return;
  if (text !== lastText || lost !== trial.lost) {
    Object.assign(trial, {state: text ? JSON.parse(text) : null, lost});
    lastText = text;
    redraw();
  }
  setTimeout(() => mine === polls && poll(), trial.state?.judgement || lost ? IDLE_POLL_MS : JUDGING_POLL_MS);
}

/**
 * send asks for a change to the state with a revision, and throws the server's refusal.
 * @param {string} path
 * @param {{revision: number} & Record<string, string | number | null>} body
 */
export async function send(path, body) {
  trial.refusal = '';
  try {
    const options = {method: 'POST', headers: {'Content-Type': 'application/json'}, body: JSON.stringify(body)};
    await request(address(path), options, PATIENCE_MS);
  } finally {
    await poll();
  }
}

/**
 * attempt does what a button asks for, and shows a refusal at the top of the page.
 * @param {Promise<void>} action
 */
export async function attempt(action) {
  try {
    await action;
    trial.refusal = '';
  } catch (error) {
    trial.refusal = messageOf(error);
  }
  redraw();
}
