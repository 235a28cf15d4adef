// A bearing's earlier runs.
import {post} from '../api.js';
import {h} from '../dom.js';
import {clock, DASH, date, figure, signed, title, withUnit} from '../format.js';
import {badge, card, legend, table, when} from '../parts.js';
import {extent, plot} from '../plot.js';

import {button} from './fields.js';
import {askFitter} from './jack.js';
import {TONES} from './jackcurve.js';

/** @import {JackupSummary} from '#api' */
/** @import {Bearing} from './bearings.js' */
/** @import {Tick} from '../plot.js' */

/** @param {JackupSummary} r */
const loadOf = r => (r.doubtful ? null : r.bearing_load_kn);

/**
 * @param {Bearing} bearing
 * @param {JackupSummary | undefined} shown
 * @param {(run: JackupSummary) => void} show
 */
export function historyCard(bearing, shown, show) {
  const history = bearing.history ?? [];
  const standing = history.filter(r => !r.discarded);
  return card(
    '.bearing-history',
    `${bearing.name}: runs`,
    standing.length > 1 && legend(['solid', 'bearing load'], ['band', 'tolerance']),
    table(
      [
        ['#Run', r => r.number ?? DASH],
        ['Time, UTC', r => when(r.time)],
        ['Condition', r => title(r.condition)],
        ['#Angle', r => (r.angle_deg == null ? DASH : `${r.angle_deg}°`)],
        ['#Load', r => withUnit(figure(loadOf(r)), 'kN')],
        ['#Deviation', r => withUnit(signed(r.doubtful ? null : r.deviation_percent, 1), '%')],
        ['Verdict', r => (r.discarded ? badge(null, 'Discarded') : badge(TONES[r.verdict], title(r.verdict)))],
        ['', r => r.discarded ?? ((r.averaged?.length ?? 0) > 1 && `Mean of runs ${r.averaged?.join(', ')}`)],
        [
          '',
          r =>
            h(
              'div.actions',
              button('Curve', () => show(r), {class: 'show', disabled: bearing.phase !== 'idle'}),
              !r.discarded && r.number != null && button('Discard', () => discard(bearing, r), {class: 'discard'}),
            ),
        ],
      ],
      [...history].reverse(),
      r => ({'aria-current': r === shown && 'true', 'data-run': r.number, class: r.discarded && 'struck'}),
    ),
    standing.length > 1 && historyPlot(standing, bearing.tolerance_percent / 100),
  );
}

/** @type {(bearing: Bearing, run: JackupSummary) => void} */
const discard = (bearing, run) =>
  askFitter({
    heading: `Discard run ${run.number}`,
    about: () => h('p.note', 'It will count in no result. The record still shows it, with your reason.'),
    needsReason: true,
    send: signed => post('jack/discard', {...signed, shaft: bearing.shaft, bearing: bearing.id, run: run.number ?? 0}),
  });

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
        history.flatMap(r => [loadOf(r), ...band(r)]),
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
      h('path.thread', {d: path(history.map((r, i) => [i, loadOf(r)]))}),
      history.map(
        (r, i) =>
          loadOf(r) != null &&
          h('circle.present', {class: TONES[r.verdict], cx: x(i), cy: y(loadOf(r) ?? 0), r: 0.5 * em}),
      ),
    ],
  );
}
