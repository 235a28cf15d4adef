// Stress against speed, as it was judged. A click on a point opens its waveform.
import {h, redraw} from '../dom.js';
import {exists, figure, fixed, title} from '../format.js';
import {card, choice, empty, legend} from '../parts.js';
import {plot, roundUp} from '../plot.js';
import {speeds} from './server.js';
import {go, overlap, rangeOfRun, sight} from './sight.js';
import {dots} from './tracks.js';

/** @import {Scales} from '../plot.js' */
/** @import {Scene} from './tracks.js' */
/** @import {CyclePoint, SpeedChart} from './types.js' */

// A click opens this many working cycles on each side of the chosen one.
const CYCLES_BESIDE = 4;
const REACH_PIXELS = 25;

/** @type {CyclePoint | undefined} */
let hovered;

/**
 * A condition that the user chose holds while the same recording is on show.
 * @type {{recording: number, condition: string} | null}
 */
let picked = null;

/**
 * @param {SpeedChart} chart
 * @param {Scales} scales
 * @param {MouseEvent} event
 */
function nearest(chart, {x, y}, event) {
  const {left, top} = /** @type {Element} */ (
    /** @type {Element} */ (event.target).closest('svg')
  ).getBoundingClientRect();
  /** @param {CyclePoint} c */
  const distance = c => Math.hypot(x(c.rpm) - event.clientX + left, y(c.stress_mpa) - event.clientY + top);
  const best = chart.cycles.reduce((a, b) => (distance(b) < distance(a) ? b : a));
  return distance(best) <= REACH_PIXELS ? best : undefined;
}

/**
 * @param {Scene} scene
 * @param {CyclePoint | undefined} cycle
 */
function open({state}, cycle) {
  if (!cycle) return;
  const {recording, from_s, to_s} = cycle;
  const beside = CYCLES_BESIDE * (to_s - from_s);
  go(state, {recording, range: [from_s - beside, to_s + beside], chosen: [from_s, to_s]});
}

/**
 * @param {Scene} scene
 * @param {CyclePoint} cycle
 */
function kindOf(scene, cycle) {
  if (cycle.fails) return 'fails';
  if (cycle.transient) return 'transient';
  return cycle.recording === scene.recording && overlap([cycle.from_s, cycle.to_s], scene.range) ? 'shown' : 'steady';
}

/** @param {CyclePoint} c */
const describe = c =>
  `Run ${c.run}, ${fixed(c.from_s, 1)} s: ${figure(c.stress_mpa)} MPa at ${fixed(c.rpm, 1)} rpm${c.limit_mpa ? `, ${fixed((100 * c.stress_mpa) / c.limit_mpa)} % of its limit` : ''}`;

/**
 * @param {Scene} scene
 * @param {SpeedChart} chart
 */
function draw(scene, chart) {
  const most = chart.cycles.reduce(
    (top, c) => Math.max(top, c.stress_mpa),
    Math.max(1, ...chart.tau1_mpa.filter(exists)),
  );
  // τ2 is in the picture once a cycle is held to it.
  const ceiling = roundUp(1.1 * chart.cycles.reduce((top, c) => Math.max(top, c.limit_mpa ?? 0), most));
  const {recording, chosen} = sight.place;
  const opened = chart.cycles.find(c => c.recording === recording && c.from_s === chosen?.[0]);
  const ringed = hovered && chart.cycles.includes(hovered) ? hovered : opened;
  const label = ringed ? describe(ringed) : 'Stress amplitude, MPa. Click a point to open its waveform.';
  const speedAxis = {range: /** @type {[number, number]} */ ([0, Math.max(...chart.rpm)]), label: 'Speed, rpm'};
  return plot('Stress against speed', speedAxis, {range: [0, ceiling], label}, scales => {
    const {x, y, path, left, right, top, bottom, em} = scales;
    /** @param {(number | null)[]} limits */
    const line = limits => path(chart.rpm.map((rpm, i) => [rpm, (limits[i] ?? 0) > ceiling ? null : limits[i]]));
    /** @param {CyclePoint | undefined} cycle */
    const hover = cycle => {
      if (cycle === hovered) return;
      hovered = cycle;
      redraw();
    };
    return [
      h(
        'g',
        chart.barred.map(([from, to]) =>
          h('rect.barred', {x: x(from), width: x(to) - x(from), y: top, height: bottom - top}),
        ),
      ),
      h('path.tau1', {d: line(chart.tau1_mpa)}),
      h('path.tau2', {d: line(chart.tau2_mpa)}),
      ['transient', 'steady', 'shown', 'fails'].map(kind => {
        const cycles = chart.cycles.filter(c => kindOf(scene, c) === kind);
        return h(`path.dots.${kind}`, {
          d: dots(
            scales,
            cycles.map(c => [c.rpm, c.stress_mpa]),
          ),
        });
      }),
      ringed && h('circle.nearest', {cx: x(ringed.rpm), cy: y(ringed.stress_mpa), r: 0.5 * em}),
      h('rect.pick', {
        x: left,
        y: top,
        width: right - left,
        height: bottom - top + em,
        onpointermove: (/** @type {PointerEvent} */ event) => hover(nearest(chart, scales, event)),
        onpointerleave: () => hover(undefined),
        onclick: event => open(scene, nearest(chart, scales, event)),
      }),
    ];
  });
}

/**
 * chartOnShow is that of the chosen condition, or else that of the run on show.
 * @param {Scene} scene
 * @param {SpeedChart[]} charts
 */
function chartOnShow({state, recording, range}, charts) {
  const run = state.runs.find(r => r.recording === recording && overlap(rangeOfRun(state, r), range));
  return (
    charts.find(c => picked?.recording === recording && c.condition === picked.condition) ??
    charts.find(c => run && c.runs.includes(run.id)) ??
    charts[0]
  );
}

/** @param {Scene} scene */
export function speedsCard(scene) {
  const {state, signal} = scene;
  /** @param {string} text */
  const without = text => card('.speeds', 'Stress against speed', null, empty(text));
  if (signal.channel.encoder) return without('An encoder has no stress. Choose a section as the signal.');
  if (!state.judgement) return without('Judging…');
  const query = {shaft: signal.shaft.id, section: signal.channel.id, revision: state.revision};
  speeds.ask(query);
  if (JSON.stringify(speeds.answer?.query) !== JSON.stringify(query)) return without(speeds.error || 'Loading…');
  const charts = speeds.answer?.data ?? [];
  if (charts.length === 0) return without('No working cycle of this section was judged.');
  const chart = chartOnShow(scene, charts);
  return card(
    '.speeds',
    'Stress against speed',
    charts.length > 1 &&
      choice(
        'Condition',
        charts.map(c => [c.condition, title(c.condition)]),
        chart.condition,
        condition => {
          picked = {recording: scene.recording, condition};
        },
      ),
    draw(scene, chart),
    h(
      'div.note',
      legend(
        ['shown', 'On show'],
        ['steady', 'Elsewhere'],
        ['transient', 'Transient'],
        ['fails', 'Over its limit'],
        ['tau1', 'τ1'],
        ['tau2', 'τ2'],
      ),
    ),
  );
}
