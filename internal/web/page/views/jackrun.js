// A run in progress, from the gauges' messages or typed by hand.
import {post} from '../api.js';
import {h, redraw} from '../dom.js';
import {duration, figure, fixed, title} from '../format.js';
import {card, reading, table} from '../parts.js';
import {button, field, NUMBER, numberIn} from './fields.js';
import {about, act, cancel, naming, setup, zeroField} from './jack.js';
import {branches, curvePlot, expected} from './jackcurve.js';

/** @import {Bearing} from './bearings.js' */
/** @import {FormSubmission} from '../dom.js' */

/** @type {Record<string, string>} */
const STEP_TONES = {clear: 'good', stop: 'warning', complete: 'good'};

/** @param {Bearing} bearing */
export function inProgress(bearing) {
  const curve = bearing.curve ?? [];
  const top =
    bearing.phase === 'lifting'
      ? curve.length
      : curve.reduce((best, s, i) => (s.lift_mm > curve[best].lift_mm ? i : best), 0);
  const typed = !!bearing.typed || bearing.phase === 'idle';
  const name = typed || bearing.jack?.here !== false ? bearing.name : 'No bearing named';
  return [
    card('.curve', `${name}: jack-up in progress`, branches(), curvePlot(curve, top, [])),
    typed ? typing(bearing) : pumping(bearing),
  ];
}

/** @type {(bearing: Bearing, otherwise: string) => import('../dom.js').Child} */
const guidance = ({progress}, otherwise) =>
  h(
    'p.notice.guidance',
    {role: 'status', class: progress && STEP_TONES[progress.step]},
    progress?.message ?? otherwise,
  );

/** @param {Bearing} bearing */
function pumping(bearing) {
  const {jack} = bearing;
  return card(
    jack?.silent_s == null ? '.pumping' : '.pumping.nodata',
    title(bearing.phase),
    jack?.here && title(bearing.condition),
    h(
      'div.figures',
      reading('Jack load', figure(jack?.load_kn), 'kN', {class: 'large'}),
      reading('Lift', fixed(jack?.lift_mm, 2), 'mm', {class: 'large'}),
    ),
    jack?.here && expected(bearing.expected_load_kn, bearing.tolerance_percent),
    guidance(bearing, `No readings for ${duration(jack?.silent_s)}. Hold the jack still until they come back.`),
    h(
      'div.actions',
      button('Cancel the run', () => cancel(bearing), {class: 'cancel'}),
    ),
  );
}

/** @param {Bearing} bearing */
function typing(bearing) {
  const rows = (bearing.typed ?? []).map((row, i) => ({...row, row: i + 1}));
  /** @param {FormSubmission} event */
  async function add(event) {
    event.preventDefault();
    const form = event.target;
    const fields = [...form.querySelectorAll('input')];
    const entered = fields.map(input => input.value);
    const row = {pressure: numberIn(form, 'pressure') ?? null, lift: numberIn(form, 'lift') ?? null};
    // The fields are free at once for the next reading, and get this one back if it is refused.
    form.reset();
    fields[0].focus();
    if (await act(() => post('jack/type', {...about(bearing), ...row}))) return;
    for (const [i, input] of fields.entries()) input.value ||= entered[i];
  }
  /** @param {FormSubmission} event */
  async function finish(event) {
    event.preventDefault();
    const form = event.target;
    if (await act(() => post('jack/finish', {...naming(bearing), zero_pressure: numberIn(form, 'zero')}))) leave();
  }
  const leave = () => Object.assign(setup, {typing: false}) && redraw();
  return card(
    '.typing',
    'Typed readings',
    title(setup.condition),
    h(
      'form.controls.add',
      {onsubmit: add},
      field(`Gauge, ${bearing.pressure_unit}`, 'pressure', {...NUMBER, required: true}),
      field(`Dial, ${bearing.lift_unit}`, 'lift', {...NUMBER, required: true}),
      h('button.primary', {type: 'submit'}, 'Add'),
    ),
    guidance(bearing, 'Start with both gauges read while the jack is slack. Then add a reading at each step.'),
    rows.length > 0 &&
      table(
        [
          ['#Reading', r => r.row],
          [`#Gauge, ${bearing.pressure_unit}`, r => r.pressure],
          [`#Dial, ${bearing.lift_unit}`, r => r.lift],
          ['', r => button('Erase', () => act(() => post('jack/erase', {...about(bearing), ...r})), {class: 'erase'})],
        ],
        rows.reverse(),
      ),
    h(
      'form.controls.finish',
      {onsubmit: finish},
      zeroField(bearing),
      h('button', {type: 'submit', disabled: rows.length === 0}, 'Finish the run'),
      button('Cancel', () => (rows.length > 0 ? cancel(bearing) : leave())),
    ),
  );
}
