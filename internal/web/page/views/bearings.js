// A jack-up as it is pumped, its result, and the bearing's history.
import {load} from '../api.js';
import {h, redraw} from '../dom.js';
import {clock, DASH, date, figure, fixed, sentence, signed, stamp, title, withUnit, words} from '../format.js';
import {badge, card, choice, empty, legend, loaded, reading, table, when} from '../parts.js';
import {extent, plot} from '../plot.js';

/** @import {Jackup, JackupFit, JackupSample, JackupSummary, LiveBearing} from '#api' */
/** @import {Child} from '../dom.js' */
/** @import {State} from '../feed.js' */
/** @import {MaybeNumber} from '../format.js' */
/** @import {LegendItem} from '../parts.js' */
/** @import {Axis, Point, Tick} from '../plot.js' */

/** @type {Record<string, string>} */
const TONES = {pass: 'good', fail: 'alarm', inconclusive: 'warning'};

/**
 * The key of the bearing on show.
 * @type {string | null}
 */
let chosen = null;

/**
 * The time of an older result that was picked from that bearing's history.
 * @type {number | null}
 */
let earlier = null;

/**
 * The key of the bearing that was being jacked when the view was last drawn.
 * @type {string | undefined}
 */
let jacking;

/** @param {LiveBearing} bearing */
export const beingJacked = bearing => bearing.phase !== 'idle';

/** @param {State} state */
export function bearingsView(state) {
  const all = state.live.shafts.flatMap(shaft =>
    shaft.bearings.map(b => ({...b, shaft: shaft.id, key: `${shaft.id}/${b.id}`})),
  );
  // The view goes to a jack when it starts, and can then be moved away again.
  const started = all.find(beingJacked)?.key;
  if (started && started !== jacking) [chosen, earlier] = [started, null];
  jacking = started;
  const bearing = all.find(b => b.key === chosen) ?? all[0];
  /** @param {typeof bearing} b */
  const name = b => (state.live.shafts.length > 1 ? `${title(b.shaft)}: ${words(b.id)}` : title(b.id));
  return [
    all.length > 1 &&
      h(
        'section.card',
        h(
          'div.controls',
          choice(
            'Bearing',
            all.map(b => [b.key, name(b)]),
            bearing.key,
            key => {
              [chosen, earlier] = [key, null];
            },
          ),
        ),
      ),
    h('div.jack', beingJacked(bearing) ? inProgress(bearing, name(bearing)) : finished(bearing, name(bearing))),
    !!bearing.history?.length && historyCard(bearing, bearing.history),
  ];
}

/**
 * @param {JackupSample[]} curve
 * @param {number} top
 * @param {JackupFit[]} fits
 * @param {MaybeNumber} [jackLoadKN]
 */
function curvePlot(curve, top, fits, jackLoadKN) {
  /** @type {Point[]} */
  const points = curve.map(s => [s.lift_mm, s.load_kn]);
  const last = curve.at(-1);
  /** @type {(fit: JackupFit, liftMM: number) => Point} */
  const on = (fit, liftMM) => [liftMM, fit.intercept_kn + fit.slope_kn_mm * liftMM];
  /** @type {(i: 0 | 1, least: number, label: string) => Axis} */
  const axis = (i, least, label) => ({range: extent([0, least, ...points.map(p => p[i])]), label});
  return plot('Jack load against lift', axis(0, 0.1, 'lift, mm'), axis(1, 1, 'jack load, kN'), ({x, y, path, em}) => [
    h('path.data', {d: path(points.slice(0, top + 1))}),
    h('path.second', {d: path(points.slice(top))}),
    fits.map(fit => [
      h('path.fit', {d: path([on(fit, 0), on(fit, fit.from_mm)])}),
      h('path.fit.used', {d: path([on(fit, fit.from_mm), on(fit, fit.to_mm)])}),
    ]),
    jackLoadKN != null
      ? h('circle.hollow', {cx: x(0), cy: y(jackLoadKN), r: 0.45 * em})
      : fits.length === 0 && last && h('circle.present', {cx: x(last.lift_mm), cy: y(last.load_kn), r: 0.5 * em}),
  ]);
}

/** @param {LegendItem[]} more */
const branches = (...more) => legend(['data', 'lifting'], ['second', 'lowering'], ...more);

/** @type {(loadKN: MaybeNumber, tolerancePercent: number) => Child} */
const expected = (loadKN, tolerancePercent) =>
  reading('Expected bearing load', figure(loadKN), `kN ± ${fixed(tolerancePercent)} %`);

/**
 * @param {LiveBearing} bearing
 * @param {string} name
 */
function inProgress(bearing, name) {
  const curve = bearing.curve ?? [];
  const last = curve.at(-1);
  const top =
    bearing.phase === 'lifting'
      ? curve.length
      : curve.reduce((best, s, i) => (s.lift_mm > curve[best].lift_mm ? i : best), 0);
  return [
    card('.curve', `${name}: jack-up in progress`, branches(), curvePlot(curve, top, [])),
    card(
      '.pumping',
      title(bearing.phase),
      title(bearing.condition),
      h(
        'div.figures',
        reading('Jack load', figure(last?.load_kn), 'kN', {class: 'large'}),
        reading('Lift', fixed(last?.lift_mm, 2), 'mm', {class: 'large'}),
      ),
      expected(bearing.expected_load_kn, bearing.tolerance_percent),
      h(
        'p.note',
        'Lift until the curve has run straight for a good way past its knee, then lower slowly until the jack is slack. The result follows.',
      ),
    ),
  ];
}

/**
 * @param {LiveBearing & {shaft: string}} bearing
 * @param {string} name
 */
function finished(bearing, name) {
  if (!bearing.last)
    return card('.curve', name, null, empty('No jack-up yet. The curve appears here when the jack starts to lift.'));
  if (earlier == null) return result(bearing.last, name);
  const entry = load(
    'jackups',
    {shaft: bearing.shaft, bearing: bearing.id, from: earlier - 0.001, to: earlier + 0.001, limit: 1},
    60,
  );
  return entry.data?.records?.length
    ? result(entry.data.records[0], name)
    : card(
        '.curve',
        name,
        null,
        loaded(entry, () => empty('That curve is no longer stored.')),
      );
}

/**
 * @param {Jackup} r
 * @param {string} name
 */
function result(r, name) {
  const run = r.runs?.at(-1);
  const tone = TONES[r.verdict];
  /** @type {(label: string, text: string) => Child} */
  const fact = (label, text) => text !== DASH && [h('dt', label), h('dd', text)];
  return [
    card(
      '.curve',
      `${name}: ${stamp(r.time)} UTC`,
      branches(['fit', 'fitted lines'], ['hollow', 'jack load']),
      curvePlot(
        run?.curve ?? [],
        run?.top ?? 0,
        [run?.lifting, run?.lowering].filter(fit => fit != null),
        run?.jack_load_kn,
      ),
    ),
    card(
      '.result',
      ['Result ', h('span.verdict', badge(tone, title(r.verdict)))],
      title(r.condition),
      h(
        'div.figures',
        reading(
          'Bearing load',
          figure(r.bearing_load_kn),
          r.uncertainty_kn == null ? 'kN' : `± ${fixed(r.uncertainty_kn, 1)} kN`,
          {class: `large load ${tone}`},
        ),
        expected(r.expected_load_kn, r.tolerance_percent),
      ),
      h(
        'dl',
        fact('Deviation', withUnit(signed(r.deviation_percent, 1), '%')),
        fact('Jack load', withUnit(figure(r.jack_load_kn), 'kN')),
        fact('Correction factor', fixed(r.correction_factor, 3)),
        fact('Hysteresis', withUnit(fixed(r.hysteresis_percent, 1), '%')),
        fact('Nominal pressure', withUnit(figure(r.nominal_pressure_mpa), 'MPa')),
        r.raise_mm != null &&
          fact(
            'To restore the load',
            `${r.raise_mm > 0 ? 'Raise' : 'Lower'} by ${fixed(Math.abs(r.raise_mm), 2)} mm, if its neighbours are sound`,
          ),
      ),
      h(
        'ul.findings',
        (r.findings ?? []).map(f => h('li', sentence(f.message))),
      ),
    ),
  ];
}

/**
 * @param {LiveBearing} bearing
 * @param {JackupSummary[]} history
 */
function historyCard(bearing, history) {
  const latest = history[history.length - 1];
  const shown = beingJacked(bearing) ? null : (earlier ?? latest.time);
  /** @param {JackupSummary} r */
  const pick = r => () => {
    earlier = r === latest ? null : r.time;
    redraw();
    scrollTo(0, 0);
  };
  return card(
    '.bearing-history',
    'History',
    legend(['solid', 'bearing load'], ['band', 'tolerance']),
    h(
      'div.columns',
      historyPlot(history, bearing.tolerance_percent / 100),
      table(
        [
          ['Time, UTC', r => when(r.time)],
          ['Condition', r => title(r.condition)],
          ['#Load', r => withUnit(figure(r.bearing_load_kn), 'kN')],
          ['#Deviation', r => withUnit(signed(r.deviation_percent, 1), '%')],
          ['Verdict', r => badge(TONES[r.verdict], title(r.verdict))],
          ['', r => h('button', {type: 'button', disabled: beingJacked(bearing), onclick: pick(r)}, 'Curve')],
        ],
        [...history].reverse(),
        r => ({'aria-current': r.time === shown && 'true'}),
      ),
    ),
  );
}

/**
 * Jack-ups are minutes or years apart, so they stand evenly. Each has the band of its own condition.
 * @param {JackupSummary[]} history
 * @param {number} tolerance
 */
function historyPlot(history, tolerance) {
  /** @param {JackupSummary} r */
  const band = r =>
    r.expected_load_kn == null ? [] : [r.expected_load_kn * (1 - tolerance), r.expected_load_kn * (1 + tolerance)];
  const every = Math.ceil(history.length / 4);
  const name = history.length > 1 && date(history[0].time) === date(history.at(-1)?.time) ? clock : date;
  /** @type {Tick[]} */
  const ticks = history.flatMap((r, i) => (i % every === 0 ? [[i, name(r.time)]] : []));
  return plot(
    'Bearing load by jack-up',
    {range: [-0.5, history.length - 0.5], ticks, label: ''},
    {
      range: extent(
        history.flatMap(r => [r.bearing_load_kn, ...band(r)]),
        0.15,
      ),
      label: 'kN',
    },
    ({x, y, path, em}) => [
      history.map(
        (r, i) =>
          band(r).length > 0 &&
          h('rect.band', {
            x: x(i - 0.5),
            width: x(i + 0.5) - x(i - 0.5),
            y: y(band(r)[1]),
            height: y(band(r)[0]) - y(band(r)[1]),
          }),
      ),
      h('path.thread', {d: path(history.map((r, i) => [i, r.bearing_load_kn]))}),
      history.map(
        (r, i) =>
          r.bearing_load_kn != null &&
          h('circle.present', {class: TONES[r.verdict], cx: x(i), cy: y(r.bearing_load_kn), r: 0.5 * em}),
      ),
    ],
  );
}
