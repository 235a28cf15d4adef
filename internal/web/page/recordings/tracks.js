// The charts of speed and of the waveform over time, with the runs and exclusions on them.
import {h} from '../dom.js';
import {words} from '../format.js';
import {extent, plot, ticks} from '../plot.js';
import {overlap, rangeOfRun, sight} from './sight.js';

/** @import {Child} from '../dom.js' */
/** @import {Axis, Point, Range, Scales} from '../plot.js' */
/** @import {Signal} from './sight.js' */
/** @import {Outline, State, Zoom} from './types.js' */

/**
 * A Scene is one answered zoom, with what it is of.
 * @typedef {{state: State, zoom: Zoom, recording: number, range: Range, signal: Signal}} Scene
 */

// Samples get a dot each when they are this many pixels apart.
const DOT_PIXELS = 6;

/**
 * The left and right edge of the plotting area, which all tracks share.
 * @type {{left: number, right: number}}
 */
export const edges = {left: 0, right: 1};

/**
 * @param {Range} range
 * @returns {Axis}
 */
export const timeAxis = (range, label = '') => ({range, label, ticks: ticks(range, 10)});

/**
 * dots is a path of points, which the style sheet gives round ends.
 * @param {Scales} scales
 * @param {[x: number, y: number][]} points
 */
export const dots = ({x, y}, points) => points.map(([px, py]) => `M${x(px)} ${y(py)}h0`).join('');

/**
 * reaching moves the points that lie outside a range along their line to its edges.
 * @param {Point[]} points
 * @param {Range} range
 * @returns {Point[]}
 */
export const reaching = (points, [from, to]) =>
  points.map(([t, value], i) => {
    if (t >= from && t <= to) return [t, value];
    const edge = t < from ? from : to;
    const [nextT, next] = points[t < from ? i + 1 : i - 1] ?? [];
    return [edge, value == null || next == null ? null : value + ((next - value) * (edge - t)) / (nextT - t)];
  });

/**
 * @param {Outline} outline
 * @param {Range} range
 * @param {Scales} scales
 */
function curve(outline, range, scales) {
  const {times_s: times, low, high} = outline;
  if (outline.single) {
    /** @type {Point[]} */
    const points = times.map((t, i) => [t, low[i]]);
    /** @type {[number, number][]} */
    const inside = points.flatMap(([t, v]) => (v != null && t >= range[0] && t <= range[1] ? [[t, v]] : []));
    return [
      h('path.line', {d: scales.path(reaching(points, range))}),
      times.length * DOT_PIXELS < scales.right - scales.left && h('path.samples', {d: dots(scales, inside)}),
    ];
  }
  // Each unbroken part is a shape: forward along its highest values, and back along its lowest.
  let shapes = '';
  for (let start = 0, i = 0; i <= times.length; i++) {
    if (low[i] != null) continue;
    const part = times.slice(start, i);
    /** @type {(values: (number | null)[]) => Point[]} */
    const along = values => part.map((t, k) => [t, values[start + k]]);
    if (part.length > 0) shapes += `${scales.path([...along(high), ...along(low).reverse()])}Z`;
    start = i + 1;
  }
  return h('path.outline', {d: shapes});
}

/**
 * shade covers a range of time. The text is written in it if there is room.
 * @param {Scene} scene
 * @param {Scales} scales
 * @param {string} kind
 * @param {Range} range
 * @param {string} [text]
 * @returns {Child}
 */
function shade(scene, {x, top, bottom, em}, kind, range, text) {
  if (!overlap(range, scene.range)) return null;
  const [left, right] = range.map(x);
  const textY = kind === 'fault' ? bottom - 0.4 * em : top + 1.1 * em;
  return [
    h(`rect.${kind}`, {x: left, width: Math.max(2, right - left), y: top, height: bottom - top}),
    text && right - left > 0.5 * em * text.length && h('text.label.middle', {x: (left + right) / 2, y: textY}, text),
  ];
}

/** @param {Scene} scene */
const runsOf = ({state, recording}) =>
  state.runs
    .filter(run => run.recording === recording)
    .map(run => ({...run, range: rangeOfRun(state, run)}))
    .sort((a, b) => a.range[0] - b.range[0]);

/**
 * unjudged shades what lies in no run, and the exclusions.
 * @param {Scene} scene
 * @param {Scales} scales
 * @param {boolean} named
 */
function unjudged(scene, scales, named) {
  const runs = runsOf(scene);
  const ends = [scene.range[0], ...runs.map(run => run.range[1])];
  return [
    ends.map((from, i) => {
      const to = runs[i]?.range[0] ?? scene.range[1];
      return to > from && shade(scene, scales, 'unused', [from, to], named ? 'In no run' : '');
    }),
    runs.map(run =>
      run.exclude.map(e => shade(scene, scales, 'excluded', [e.from_s, e.to_s], named ? 'Excluded' : '')),
    ),
  ];
}

/** @param {Scene} scene */
export function speedTrack(scene) {
  const {speed} = scene.zoom;
  const [low, high] = extent([...speed.low, ...speed.high], 0.15);
  return plot('Speed over time', timeAxis(scene.range), {range: [low, high], label: 'Speed, rpm'}, scales => {
    const {x, left, right, top, em} = scales;
    Object.assign(edges, {left, right});
    return [
      curve(speed, scene.range, scales),
      unjudged(scene, scales, false),
      runsOf(scene)
        .filter(run => overlap(run.range, scene.range))
        .map(run => {
          const [from, to] = run.range.map(x);
          const text = `Run ${run.id}${run.condition && run.condition !== run.id ? `, ${words(run.condition)}` : ''}`;
          return [
            h('rect.run', {x: from + 1, width: Math.max(1, to - from - 2), y: top - 3, height: 3}),
            to - from > 0.55 * em * text.length &&
              h('text.label.middle', {x: (from + to) / 2, y: top - 0.6 * em}, text),
          ];
        }),
    ];
  });
}

/** @param {Signal} signal */
function waveLabel({channel}) {
  if (channel.encoder) return 'Angular vibration, degrees';
  return channel.sampled ? 'Stress, MPa' : 'Vibratory stress, MPa, worked out without the mean';
}

/** @param {Scene} scene */
export function waveTrack(scene) {
  const {wave, faults} = scene.zoom;
  const {chosen, recording} = sight.place;
  const range = extent([...wave.low, ...wave.high]);
  return plot('The waveform', timeAxis(scene.range), {range, label: waveLabel(scene.signal)}, scales => [
    chosen && recording === scene.recording && shade(scene, scales, 'chosen', chosen),
    curve(wave, scene.range, scales),
    faults.map(f => shade(scene, scales, 'fault', [f.from_s, f.to_s], `Bad data: ${words(f.cause)}`)),
    unjudged(scene, scales, true),
    wave.low.every(v => v == null) && absent(scales, 'No samples here'),
  ]);
}

/**
 * absent says in the middle of a chart why it is empty.
 * @param {Scales} scales
 * @param {string} text
 */
export const absent = ({left, right, top, bottom}, text) =>
  h('text.label.middle', {x: (left + right) / 2, y: (top + bottom) / 2}, text);
