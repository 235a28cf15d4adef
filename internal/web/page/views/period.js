// The time range that the history views share. It follows the present until it is moved.
import {load} from '../api.js';
import {formText, h, redraw} from '../dom.js';
import {stamp} from '../format.js';
import {choice} from '../parts.js';

/** @import {GetPath, Query} from '../api.js' */
/** @import {Child, FormSubmission} from '../dom.js' */
/** @import {State} from '../feed.js' */

const DAY = 86400;

/** @type {[seconds: number, text: string][]} */
const SPANS = [
  [600, '10 min'],
  [3600, '1 h'],
  [6 * 3600, '6 h'],
  [DAY, '24 h'],
  [7 * DAY, '7 d'],
  [30 * DAY, '30 d'],
  [183 * DAY, '6 mo'],
  [366 * DAY, '1 y'],
];

const USUAL_SPAN_S = 600;

// The range is kept in the page's address, so that it outlasts a reload and can be sent to a colleague.
const address = new URLSearchParams(location.search);

/** @param {string} name */
const given = name =>
  Number(address.get(name)) > 0 && Number(address.get(name)) < 8e9 ? Number(address.get(name)) : null;

let spanS = given('span') ?? USUAL_SPAN_S;

/**
 * The end of the range. It is null while the range follows the present.
 * @type {number | null}
 */
let end = given('to');

/**
 * The range that the date boxes opened with. It is null while they are closed.
 * @type {{from: number, to: number} | null}
 */
let draft = null;

/** @param {State} state */
export const range = state => ({from: (end ?? state.dataNow) - spanS, to: end ?? state.dataNow});

/**
 * @param {number} from
 * @param {number} to
 */
export const zoom = (from, to) => choose(Math.max(5, to - from), to);

/**
 * @param {number} newSpanS
 * @param {number | null} newEnd
 */
function choose(newSpanS, newEnd) {
  [spanS, end, draft] = [newSpanS, newEnd, null];
  const url = new URL(location.href);
  url.searchParams.delete('span');
  url.searchParams.delete('to');
  if (spanS !== USUAL_SPAN_S) url.searchParams.set('span', String(spanS));
  if (end != null) url.searchParams.set('to', String(end));
  try {
    history.replaceState(null, '', url);
  } catch {
    // A browser may refuse an address that holds a login. The range then lasts until the page is reloaded.
  }
  redraw();
}

/**
 * settledRange first shows the dates that are typed and not yet shown, so that a download is for
 * the range that the user sees. It gives null if they are incomplete; the browser then says so.
 * @param {State} state
 */
export function settledRange(state) {
  const form = /** @type {HTMLFormElement | null} */ (document.getElementById('dates'));
  if (form && !form.reportValidity()) return null;
  if (form && [...form.querySelectorAll('input')].some(box => box.value !== box.defaultValue)) showDates(form);
  return range(state);
}

/** @param {HTMLFormElement} form */
function showDates(form) {
  const [a, b] = ['from', 'to'].map(name => Date.parse(`${formText(form, name)}Z`) / 1000);
  zoom(Math.min(a, b), Math.max(a, b));
}

/**
 * loadRange is api.load for the range on show. A long one changes slowly, and is fetched less often.
 * @template {GetPath} P
 * @param {State} state
 * @param {P} path
 * @param {Query<P>} query
 */
export const loadRange = (state, path, query) =>
  load(
    path,
    {...query, ...range(state)},
    Math.min(60, Math.max(2, spanS / 600)),
    JSON.stringify([path, query, spanS, end]),
  );

/** @param {State} state */
export function periodControls(state) {
  const {from, to} = range(state);
  /** @type {(text: string, byS: number, disabled?: boolean) => Child} */
  const move = (text, byS, disabled) =>
    h(
      'button',
      {
        type: 'button',
        disabled,
        onclick: () => choose(spanS, to + byS < state.dataNow ? to + byS : null),
      },
      text,
    );
  const toggle = () => {
    draft = draft ? null : {from, to};
    redraw();
  };
  return [
    h(
      'div.controls',
      choice('Time range', SPANS, end == null ? spanS : null, seconds => choose(seconds, null)),
      h(
        'div.actions',
        move('Earlier', -spanS),
        move('Later', spanS, end == null),
        h('button', {type: 'button', onclick: toggle, 'aria-expanded': String(!!draft)}, 'Dates'),
      ),
      h('span.note', {id: 'period'}, `${stamp(from)} to ${end == null ? 'now' : stamp(to)}, UTC`),
    ),
    draft && dateForm(draft),
  ];
}

/** @param {{from: number, to: number}} opened */
function dateForm(opened) {
  /** @type {(label: string, name: 'from' | 'to') => Child} */
  const box = (label, name) =>
    h(
      'label',
      label,
      h('input', {
        type: 'datetime-local',
        name,
        required: true,
        min: '1970-01-01T00:00',
        max: '2199-12-31T23:59',
        value: new Date(opened[name] * 1000).toISOString().slice(0, 16),
      }),
    );
  /** @param {FormSubmission} event */
  function onsubmit(event) {
    event.preventDefault();
    showDates(event.target);
  }
  return h(
    'form.controls',
    {id: 'dates', onsubmit},
    box('From', 'from'),
    box('To', 'to'),
    h('span.note', 'UTC'),
    h('button.primary', {type: 'submit'}, 'Show'),
  );
}
