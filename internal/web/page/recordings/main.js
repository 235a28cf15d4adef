// The page of shaftwatch view.
import {h, render} from '../dom.js';
import {sentence} from '../format.js';
import {empty, menu, themeButton} from '../parts.js';
import {poll, trial, zoom} from './server.js';
import {go, rangeOnShow, sight, signalOf, signals} from './sight.js';
import {hzCard, ordersCard} from './spectra.js';
import {speedsCard} from './speeds.js';
import {timeline} from './timeline.js';
import {banner, findingsCard, runsCard} from './trial.js';

/** @import {Signal} from './sight.js' */
/** @import {Scene} from './tracks.js' */
/** @import {State} from './types.js' */

// A chart over time gets about a column for each pixel. The upper bound is the server's.
const LEAST_COLUMNS = 800;
const MOST_COLUMNS = 4000;

/** @type {(state: State, signal: Signal) => string} */
const signalName = (state, {key, channel}) =>
  `${state.shafts.length > 1 ? key : channel.id}${channel.encoder ? ' (encoder)' : ''}`;

/** @param {State} state */
const masthead = state =>
  h(
    'header.masthead',
    h('h1', state.vessel || 'shaftwatch'),
    menu(
      'Recording',
      state.recordings.map((r, i) => [String(i), r.name]),
      String(sight.place.recording),
      index => go(state, {recording: Number(index), range: null}),
    ),
    menu(
      'Signal',
      signals(state).map(s => [s.key, signalName(state, s)]),
      signalOf(state).key,
      signal => Object.assign(sight, {signal}),
    ),
    h('div.tools', themeButton()),
  );

/**
 * desk draws the last answer, with its own times and names, while the next one is on its way.
 * @param {State} state
 */
function desk(state) {
  const {shaft, channel} = signalOf(state);
  const [from_s, to_s] = rangeOnShow(state);
  const {recording} = sight.place;
  const columns = Math.min(MOST_COLUMNS, Math.max(LEAST_COLUMNS, Math.ceil(0.65 * innerWidth)));
  zoom.ask({recording, shaft: shaft.id, channel: channel.id, from_s, to_s, columns, band: sight.band});
  if (!zoom.answer) return zoom.error ? h('p.empty.failed', `Could not load: ${zoom.error}.`) : empty('Loading…');
  const {query, data} = zoom.answer;
  /** @type {Scene} */
  const scene = {
    state,
    zoom: data,
    recording: query.recording,
    range: [query.from_s, query.to_s],
    signal: signalOf(state, `${query.shaft}/${query.channel}`),
  };
  return h('div.desk', timeline(scene), speedsCard(scene), ordersCard(scene), hzCard(scene));
}

const app = /** @type {HTMLElement} */ (document.getElementById('app'));

function draw() {
  const {state, lost, refusal} = trial;
  if (!state) return render(app, empty(lost ? `${sentence(lost)}.` : 'Loading…'));
  // The server may have been started again with other recordings.
  if (Math.max(sight.place.recording, zoom.answer?.query.recording ?? 0) >= state.recordings.length)
    return location.reload();
  document.title = `${state.vessel} · shaftwatch view`;
  const trouble = lost ? `This page may be out of date: ${lost}.` : refusal && `Not done: ${refusal}.`;
  return render(
    app,
    h('div.top', masthead(state), banner(state), trouble && h('p.trouble.failed', {role: 'alert'}, trouble)),
    h('main', {class: lost && 'stale'}, desk(state), h('div.lower', runsCard(state), findingsCard(state))),
  );
}

let pending = false;
function schedule() {
  if (pending) return;
  pending = true;
  requestAnimationFrame(() => {
    pending = false;
    draw();
  });
}

for (const event of ['redraw', 'resize']) addEventListener(event, schedule);
poll();
