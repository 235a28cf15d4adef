// What the user has chosen to look at.
import {redraw} from '../dom.js';
import {fixed} from '../format.js';

/** @import {Range} from '../plot.js' */
/** @import {ChannelState, RunState, ShaftState, State} from './types.js' */

// A few samples at the highest rate that a strain gauge is recorded with.
const SHORTEST_S = 1e-4;

/**
 * A Place is a stretch of a recording, or with no range all of it. Its chosen part is shaded.
 * @typedef {{recording: number, range: Range | null, chosen?: Range}} Place
 */

export const sight = {
  /** @type {Place} */
  place: {recording: 0, range: null},
  signal: '',
  band: 'orders',
  /** @type {'zoom' | 'run' | 'exclusion'} */
  tool: 'zoom',
  /** @type {'strongest' | 'all' | 'none'} */
  orderLines: 'strongest',
};

/** @type {Place[]} */
const earlier = [];

/** @typedef {{key: string, shaft: ShaftState, channel: ChannelState, unit: string}} Signal */

/**
 * @param {State} state
 * @returns {Signal[]}
 */
export const signals = state =>
  state.shafts.flatMap(shaft =>
    shaft.channels.map(channel => ({
      key: `${shaft.id}/${channel.id}`,
      shaft,
      channel,
      unit: channel.encoder ? 'degrees' : 'MPa',
    })),
  );

/** @param {State} state */
export const signalOf = (state, key = sight.signal) => signals(state).find(s => s.key === key) ?? signals(state)[0];

/**
 * @param {State} state
 * @returns {Range}
 */
export function rangeOnShow(state) {
  const {from_s, to_s} = state.recordings[sight.place.recording];
  return sight.place.range ?? [from_s, to_s];
}

/**
 * @param {State} state
 * @param {RunState} run
 * @returns {Range}
 */
export function rangeOfRun(state, run) {
  const recording = state.recordings[run.recording];
  return [run.from_s ?? recording.from_s, run.to_s ?? recording.to_s];
}

/** @type {(a: Range, b: Range) => boolean} */
export const overlap = (a, b) => a[0] < b[1] && b[0] < a[1];

/**
 * go shows a place, moved to lie within its recording. Unless the step is small, back() returns from it.
 * @param {State} state
 * @param {Place} place
 */
export function go(state, place, small = false) {
  if (!small) earlier.push(sight.place);
  const {from_s, to_s} = state.recordings[place.recording];
  const [from, to] = place.range ?? [from_s, to_s];
  const span = Math.max(SHORTEST_S, to - from);
  const start = Math.max(from_s, Math.min((from + to - span) / 2, to_s - span));
  sight.place = {...place, range: span < to_s - from_s ? [start, start + span] : null};
  redraw();
}

export const canGoBack = () => earlier.length > 0;

export function back() {
  sight.place = earlier.pop() ?? sight.place;
  redraw();
}

/**
 * scale makes the stretch longer by a factor, about a time or else about its middle.
 * @param {State} state
 * @param {number} factor
 * @param {number} [aboutS]
 */
export function scale(state, factor, aboutS) {
  const [from, to] = rangeOnShow(state);
  const about = aboutS ?? (from + to) / 2;
  go(state, {...sight.place, range: [about + (from - about) * factor, about + (to - about) * factor]}, true);
}

/**
 * shift moves the stretch by a share of its length.
 * @param {State} state
 * @param {number} share
 */
export function shift(state, share) {
  const [from, to] = rangeOnShow(state);
  go(state, {...sight.place, range: [from + share * (to - from), to + share * (to - from)]}, true);
}

/**
 * digitsFor returns the decimals that tell times apart to about a pixel, in a chart of a range.
 * @param {Range} range
 */
export const digitsFor = ([from, to]) => Math.max(0, Math.ceil(-Math.log10((to - from) / 500)));

/** @param {Range} range */
export const rangeText = (range, digits = digitsFor(range)) =>
  `${fixed(range[0], digits)} to ${fixed(range[1], digits)}\u00a0s`;
