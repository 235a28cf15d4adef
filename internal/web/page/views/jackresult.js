// The result of a bearing, with the curve of each of its runs.
import {load} from '../api.js';
import {h} from '../dom.js';
import {DASH, figure, fixed, sentence, signed, stamp, title, withUnit} from '../format.js';
import {badge, card, choice, empty, loaded, reading} from '../parts.js';
import {branches, curvePlot, expected, TONES} from './jackcurve.js';

/** @import {Jackup, JackupSummary} from '#api' */
/** @import {Bearing} from './bearings.js' */
/** @import {Child} from '../dom.js' */

/** The run whose curve is on show, within the result that it was picked from. */
let drawn = {result: '', index: 0};

/**
 * stored loads the result of one run. Results can be a nanosecond apart, which a time in JavaScript does not hold.
 * @param {Bearing} bearing
 * @param {JackupSummary} run
 * @param {(r: Jackup) => Child} show
 */
function stored(bearing, run, show) {
  const query = {shaft: bearing.shaft, bearing: bearing.id, from: run.time - 0.001, to: run.time + 0.001};
  return loaded(load('jackups', query, 10), ({records}) => {
    const found = records?.find(
      r => !r.revised && r.number === run.number && r.bearing_load_kn === run.bearing_load_kn,
    );
    return found ? show(found) : empty('That curve is no longer stored.');
  });
}

/**
 * @param {Bearing} bearing
 * @param {JackupSummary | undefined} earlier
 */
export function finished(bearing, earlier) {
  if (earlier) return stored(bearing, earlier, r => result(bearing, r, !earlier.doubtful, earlier.discarded));
  if (bearing.last) return result(bearing, bearing.last, !!bearing.trusted);
  return card(
    '.curve',
    bearing.name,
    null,
    empty('No result yet. The curve appears here when the jack starts to lift.'),
  );
}

/**
 * @param {Jackup} r
 * @param {number} index
 */
function runName(r, index) {
  const angle = r.runs?.[index]?.name;
  return `Run ${r.averaged?.[index] ?? index + 1}${angle ? ` at ${angle}` : ''}`;
}

/**
 * @param {Bearing} bearing
 * @param {Jackup} r
 * @param {boolean} trusted A load that is not is left out, so that nobody shims by it.
 */
function curveCard(bearing, r, trusted) {
  const runs = r.runs ?? [];
  const key = `${bearing.key} ${r.time} ${r.averaged}`;
  const index = drawn.result === key ? drawn.index : runs.length - 1;
  /** @param {Jackup['runs']} from */
  const draw = (from, run = from?.at(-1)) =>
    curvePlot(
      run?.curve ?? [],
      run?.top ?? 0,
      [run?.lifting, run?.lowering].filter(fit => fit != null),
      trusted ? run?.jack_load_kn : null,
    );
  // A result that was worked out again may lack the curves of its older runs.
  const own = !runs[index]?.curve?.length && bearing.history?.find(s => s.number && s.number === r.averaged?.[index]);
  return card(
    '.curve',
    `${bearing.name}: ${runName(r, index).toLowerCase()}`,
    branches(['fit', 'fitted lines'], trusted && ['hollow', 'jack load']),
    runs.length > 1 &&
      h(
        'div.controls',
        choice(
          'Run',
          runs.map((_, i) => [i, runName(r, i)]),
          index,
          picked => {
            drawn = {result: key, index: picked};
          },
        ),
      ),
    own ? stored(bearing, own, found => draw(found.runs)) : draw(runs, runs[index]),
  );
}

/**
 * @param {Bearing} bearing
 * @param {Jackup} r
 * @param {boolean} trusted
 * @param {string} [discarded]
 */
function result(bearing, r, trusted, discarded) {
  const tone = discarded ? null : TONES[r.verdict];
  const runs = r.runs ?? [];
  /** @type {(label: string, text: string) => Child} */
  const fact = (label, text) => text !== DASH && [h('dt', label), h('dd', text)];
  return [
    curveCard(bearing, r, trusted),
    card(
      '.result',
      ['Result ', h('span.verdict', badge(tone, discarded ? 'Discarded' : title(r.verdict)))],
      `${title(r.condition)}, ${stamp(r.time)} UTC`,
      h(
        'div.figures',
        reading('Bearing load', figure(trusted ? r.bearing_load_kn : null), `± ${fixed(r.uncertainty_kn, 1)} kN`, {
          class: `large load ${tone ?? ''}`,
        }),
        expected(r.expected_load_kn, r.tolerance_percent),
      ),
      trusted &&
        h(
          'dl',
          fact('Deviation', withUnit(signed(r.deviation_percent, 1), '%')),
          fact('Jack load', withUnit(figure(r.jack_load_kn), 'kN')),
          runs.length > 1 && runs.map((run, i) => fact(runName(r, i), withUnit(figure(run.jack_load_kn), 'kN'))),
          fact('Correction factor', fixed(r.correction_factor, 3)),
          fact('Hysteresis', withUnit(fixed(r.hysteresis_percent, 1), '%')),
          fact('Nominal pressure', withUnit(figure(r.nominal_pressure_mpa), 'MPa')),
        ),
      h(
        'ul.findings',
        discarded && h('li', `Discarded by ${discarded}`),
        (r.findings ?? []).map(f => h('li', !!f.run && h('b', `${runName(r, f.run - 1)}: `), sentence(f.message))),
        r === bearing.last && bearing.advice && h('li', bearing.advice),
      ),
    ),
  ];
}
