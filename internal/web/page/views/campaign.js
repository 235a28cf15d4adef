// The whole shaft line in one condition: its loads, the shims that they call for, and the record.
import {load, post, save, saving} from '../api.js';
import {formText, h} from '../dom.js';
import {DASH, figure, fixed, signed, stamp, title, withUnit, words} from '../format.js';
import {badge, card, loaded, table} from '../parts.js';
import {pick} from './ask.js';
import {button, field, NUMBER, numberIn} from './fields.js';
import {askFitter} from './jack.js';
import {TONES} from './jackcurve.js';

/** @import {CampaignBearing, CampaignLoad, CampaignResult} from '#api' */
/** @import {Column} from '../parts.js' */

// A result is on the page a moment before it is in the store, and another screen may record a shim.
const REFRESH_S = 2;

/**
 * @param {string} shaft
 * @param {string} condition
 * @param {string} revision It changes with each run, so that no older verdict stays on show.
 */
export function campaignCard(shaft, condition, revision) {
  const query = {shaft, condition};
  const entry = load('campaign', query, REFRESH_S, `campaign ${shaft} ${condition} ${revision}`);
  const c = entry.data;
  return card(
    '.campaign',
    [`Shaft ${words(shaft)}, ${condition} `, !!c?.runs && badge(TONES[c.verdict], title(c.verdict))],
    c && [
      button('Record a shim', () => shim(c), {class: 'shim'}),
      button('Draught, temperatures and gauges', () => details(c), {class: 'details'}),
      ['pdf', 'html'].map(format =>
        button(`Record, ${format.toUpperCase()}`, () => save('campaign/report', {...query, format}), {
          class: format,
          disabled: saving.busy || !c.runs,
        }),
      ),
      button('New campaign', () => begin(c), {class: 'begin', disabled: !c.runs}),
    ],
    saving.error && h('p.failed', {role: 'alert'}, `Could not download: ${saving.error}.`),
    loaded(entry, loads),
  );
}

/** @param {CampaignLoad | null} r */
const loadText = r => (r?.load_kn == null ? DASH : `${fixed(r.load_kn, 1)} ± ${fixed(r.uncertainty_kn, 1)}\u00a0kN`);

/** @param {number} mm */
const move = mm => `${mm > 0 ? 'Raise' : 'Lower'} by ${fixed(Math.abs(mm), 2)}\u00a0mm`;

/** @param {CampaignBearing} b */
function standing(b) {
  if (b.present) return badge(TONES[b.present.verdict], title(b.present.verdict));
  if (b.before) return badge('warning', 'Weigh again');
  return b.has_jack ? 'Not weighed' : 'No jack';
}

/** @param {CampaignResult} c */
function loads(c) {
  const bearings = c.bearings ?? [];
  /** @type {(shown: boolean, ...columns: Column<CampaignBearing>[]) => Column<CampaignBearing>[]} */
  const only = (shown, ...columns) => (shown ? columns : []);
  return [
    h('p.conclusion', c.conclusion),
    table(
      [
        ['Bearing', b => title(b.id)],
        ['#Expected', b => withUnit(figure(b.expected_load_kn), `kN ± ${b.tolerance_percent} %`)],
        ...only(!!c.shims?.length, ['#Before shimming', b => loadText(b.before)]),
        ['#Load', b => loadText(b.present)],
        ['#Deviation', b => withUnit(signed(b.present?.deviation_percent, 1), '%')],
        ['Runs', b => b.present?.runs?.join(', ')],
        ['Verdict', standing],
        ...only(
          bearings.some(b => b.raise_mm != null),
          ['Change', b => b.raise_mm != null && h('b.move', move(b.raise_mm))],
          ['#Load after it', b => withUnit(figure(b.load_after_kn), 'kN')],
        ),
      ],
      bearings,
      b => ({'data-bearing': b.id}),
    ),
    h(
      'ul.findings',
      c.verdict !== 'pass' && c.advice?.map(text => h('li', text)),
      c.shims?.map(n =>
        h(
          'li',
          `${stamp(n.time)} UTC: `,
          n.raise_mm != null &&
            `${n.by} ${n.raise_mm > 0 ? 'raised' : 'lowered'} ${words(n.bearing)} by ${fixed(Math.abs(n.raise_mm), 2)} mm. `,
          n.note,
        ),
      ),
    ),
  ];
}

/** @param {CampaignResult} c */
function shim(c) {
  const bearings = [...(c.bearings ?? [])].sort((a, b) => Math.abs(b.raise_mm ?? 0) - Math.abs(a.raise_mm ?? 0));
  const advisedMM = bearings[0].raise_mm;
  /** @type {[number, string][]} */
  const ways = [
    [1, 'Raised'],
    [-1, 'Lowered'],
  ];
  askFitter({
    heading: 'Record a shim',
    about: () =>
      h(
        'p.note',
        'Moving one bearing changes the loads of the others. No earlier run will be averaged with a later one.',
      ),
    fields: [
      pick(
        'Bearing',
        'bearing',
        bearings.map(b => [b.id, title(b.id)]),
      ),
      pick('It was', 'way', (advisedMM ?? 0) < 0 ? ways.reverse() : ways),
      field('By, mm', 'mm', {...NUMBER, required: true, value: advisedMM && Math.abs(advisedMM).toFixed(2)}),
    ],
    send: (signed, form) => {
      const mm = numberIn(form, 'mm') ?? 0;
      if (mm <= 0) throw new Error('write the change as a number above 0, and choose its direction');
      const change = {bearing: formText(form, 'bearing') ?? '', raise_mm: mm * (numberIn(form, 'way') ?? 1)};
      return post('campaign/shim', {...signed, shaft: c.shaft, ...change});
    },
  });
}

const TEXTS = /** @type {const} */ ([
  ['place', 'Place'],
  ['jack', 'Jack: make and number'],
  ['load_gauge', 'Load gauge: number and calibration'],
  ['dial', 'Dial gauge: number and calibration'],
]);

const NUMBERS = /** @type {const} */ ([
  ['draught_aft_m', 'Draught aft, m'],
  ['draught_forward_m', 'Draught forward, m'],
  ['engine_room_c', 'Engine room, °C'],
  ['engine_c', 'Engine or gear, °C'],
  ['sea_c', 'Sea, °C'],
]);

/** @param {CampaignResult} c */
const details = c =>
  askFitter({
    heading: 'Save for the record',
    about: () => h('p.note', `These hold for the ${c.condition} condition. The note is printed as a remark.`),
    fields: [
      h(
        'div.few.wide',
        TEXTS.map(([name, label]) => field(label, name, {maxlength: 160, value: c.details?.[name]})),
      ),
      h(
        'div.few',
        NUMBERS.map(([name, label]) => field(label, name, {...NUMBER, value: c.details?.[name]})),
      ),
    ],
    send: (signed, form) =>
      post('campaign/details', {
        ...signed,
        shaft: c.shaft,
        condition: c.condition,
        ...Object.fromEntries(TEXTS.map(([name]) => [name, formText(form, name)])),
        ...Object.fromEntries(NUMBERS.map(([name]) => [name, numberIn(form, name)])),
      }),
  });

/** @param {CampaignResult} c */
const begin = c =>
  askFitter({
    heading: 'Start a new campaign',
    about: () =>
      h(
        'p.note',
        'Every bearing of this shaft starts unweighed. Download the present record first. Its runs stay stored.',
      ),
    send: signed => post('campaign/begin', {...signed, shaft: c.shaft}),
  });
