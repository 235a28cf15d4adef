import {save, saving} from '../api.js';
import {h} from '../dom.js';
import {duration, figure, fixed, signed, speedRange, stamp, title, withUnit, words} from '../format.js';
import {badge, card, empty, listed, loaded, menu, table, when} from '../parts.js';
import {extent, plot} from '../plot.js';
import {eventsCard, showButton} from './events.js';
import {readingName} from './naming.js';
import {loadRange, periodControls, settledRange, zoom} from './period.js';
import {seriesPlot, speedPlot, stressPlot, windowSpacing} from './series.js';
import {chosenSection, sectionMenu} from './subject.js';

/** @import {Reading, SectionTrend} from '#api' */
/** @import {Loaded} from '../api.js' */
/** @import {Child} from '../dom.js' */
/** @import {Shaft, State} from '../feed.js' */
/** @import {Series, Thinned} from './series.js' */
/** @import {Subject} from './subject.js' */

const POINTS = 1000;

let order = '';
let component = '';

/** @param {State} state */
export function trendsView(state) {
  const {shaft, section, described} = chosenSection(state);
  const subject = {shaft: shaft.id, section: section?.id};
  const speed = loadRange(state, 'speed', {shaft: shaft.id, points: POINTS});
  const trend = section && loadRange(state, 'trend', {...subject, order, points: POINTS});
  const spacing = windowSpacing(described);
  /** @type {(key: 'torque_knm' | 'power_kw', label: string, unit: string) => Child} */
  const line = (key, label, unit) =>
    trend &&
    chart(label, null, trend, () =>
      seriesPlot(trend, unit, [{value: p => p[key], label, colour: 'data'}], spacing, {zoom}),
    );
  return [
    h(
      'section.card',
      periodControls(state),
      h('div.controls', sectionMenu(state), trend && orderMenu(trend), downloads(state, subject)),
      trend?.data && remarks(trend.data),
    ),
    trend &&
      chart(`${title(shaft.id)}: vibratory stress, ${words(subject.section)}`, worst(trend), trend, () =>
        stressPlot(trend, described, {zoom}),
      ),
    chart(
      'Speed',
      speed.data && speed.data.step_s > 2 && `The highest of each ${duration(speed.data.step_s)}`,
      speed,
      // The trend tells which speeds were barred at the time, and a chart is drawn only once for its data.
      () =>
        trend && !trend.data && !trend.error
          ? empty('Loading…')
          : speedPlot(speed, shaft, described, {zoom, ...pastBands(trend?.data)}),
    ),
    section && h('div.columns', line('torque_knm', 'Torque', 'kN·m'), line('power_kw', 'Power', 'kW')),
    shaft.readings.length > 0 && componentCard(state, shaft, spacing),
    h(
      'div.columns',
      shaft.barred_ranges.length > 0 && passagesCard(state, shaft),
      section && eventsCard(state, subject),
    ),
    section && resonanceCard(state, subject),
  ];
}

/**
 * @param {string} heading
 * @param {Child} aside
 * @param {Loaded<Thinned<unknown>>} entry
 * @param {() => Child} draw
 */
const chart = (heading, aside, entry, draw) =>
  card(
    '.chart',
    heading,
    aside,
    loaded(entry, ({points}) => (points?.length ? draw() : empty('Nothing was measured in this range.'))),
  );

/** @param {SectionTrend | null | undefined} trend */
const pastBands = trend =>
  trend?.limit_changes?.length
    ? {bands: (trend.barred_ranges ?? []).map(r => /** @type {[number, number]} */ ([r.from_rpm, r.to_rpm]))}
    : {};

/**
 * remarks says where the charts rest on fewer records, or on other limits, than the reader would assume.
 * @param {SectionTrend} trend
 */
const remarks = ({trimmed, limit_changes: changes}) => [
  (trimmed ?? []).map(part =>
    h(
      'p.note.remark',
      `From ${stamp(part.from)} to ${stamp(part.to)}, only the worst record of each ${duration(part.step_s)} is still stored.`,
    ),
  ),
  (changes ?? []).map(change =>
    h(
      'p.note.remark',
      `The limits were changed at ${stamp(change.time)}: ${change.text}. Earlier stress is shown against the limits of its time.`,
    ),
  ),
];

/** @param {Loaded<SectionTrend>} trend */
function worst({data}) {
  const top = data?.worst;
  if (!data || top?.share_of_limit == null) return null;
  const limit = top.limit === 'tau2' ? 'τ2' : 'τ1';
  return h(
    'span',
    {id: 'worst'},
    data.step_s > 2 && `Each point is the worst of ${duration(data.step_s)}. `,
    'Worst: ',
    h('b', `${figure(top.stress_mpa)} MPa, ${fixed(100 * top.share_of_limit)} % of ${limit}`),
    ` at ${fixed(top.rpm, 1)} rpm${top.astern ? ' astern' : ''}, `,
    when(top.time),
    ' ',
    top.standing.startsWith('over') && badge(top.standing === 'over_tau2' ? 'critical' : 'alarm', 'Exceeded'),
  );
}

/**
 * The orders on offer stay while another range loads.
 * @type {string[]}
 */
let knownOrders = [];

/** @param {Loaded<SectionTrend>} trend */
function orderMenu({data}) {
  if (data) knownOrders = (data.orders ?? []).map(String);
  const options = [...new Set(['', ...knownOrders, order])];
  return menu(
    'Order',
    options.map(o => [o, o || 'None']),
    order,
    chosen => {
      order = chosen;
    },
  );
}

/**
 * @param {State} state
 * @param {Subject} subject
 */
function downloads(state, subject) {
  /** @type {(id: string, text: string, download: (range: {from: number, to: number}) => void) => Child} */
  const button = (id, text, download) => {
    const onclick = () => {
      const range = settledRange(state);
      if (range) download(range);
    };
    return h('button', {id, type: 'button', disabled: saving.busy, onclick}, text);
  };
  return h(
    'div.actions.downloads',
    saving.error && h('span.failed', {role: 'alert'}, `No download: ${saving.error}.`),
    saving.busy && h('span.note', 'Preparing…'),
    button('report-pdf', 'Report, PDF', range => save('report', {format: 'pdf', ...range})),
    button('report-html', 'Report, HTML', range => save('report', {format: 'html', ...range})),
    subject.section &&
      button('trend-csv', 'Trend, CSV', range => save('trend', {...subject, order, format: 'csv', ...range})),
  );
}

/**
 * @param {State} state
 * @param {Shaft} shaft
 * @param {(point: {rpm: number | null}) => number} spacing
 */
function componentCard(state, shaft, spacing) {
  /** @param {Reading} r */
  const id = r => `${r.component}/${r.quantity}`;
  const shown = shaft.readings.find(r => id(r) === component) ?? shaft.readings[0];
  const picker = menu(
    'Show',
    shaft.readings.map(r => [id(r), readingName(r)]),
    id(shown),
    chosen => {
      component = chosen;
    },
  );
  const line = {label: readingName(shown), colour: 'data'};
  // An encoder has records of its own.
  if (shown.quantity === 'angular_vibration') {
    const entry = loadRange(state, 'angular', {shaft: shaft.id, encoder: shown.component, points: POINTS});
    return chart('Components', picker, entry, () =>
      seriesPlot(entry, shown.unit, [{...line, value: p => p.amplitude_deg}], spacing, {zoom}),
    );
  }
  const entry = loadRange(state, 'reading', {
    shaft: shaft.id,
    component: shown.component,
    quantity: shown.quantity,
    points: POINTS,
  });
  /** @type {Series<Reading>[]} */
  const series = [{...line, value: p => p.value}];
  if (entry.data?.points?.some(p => p.limit != null))
    series.push({value: p => p.limit, label: 'Limit', colour: 'tau1', width: 1.5});
  return chart('Components', picker, entry, () => seriesPlot(entry, shown.unit, series, spacing, {zoom}));
}

/**
 * @param {State} state
 * @param {Shaft} shaft
 */
function passagesCard(state, shaft) {
  return card(
    '.passages',
    'Passages through the barred range',
    null,
    listed(loadRange(state, 'passages', {shaft: shaft.id, limit: 50}), 'None in this range.', records =>
      table(
        [
          ['Entered, UTC', p => when(p.time)],
          ['Way', p => h('span.whole', `${title(p.direction)}, ${speedRange(p)}`)],
          ['#Took', p => [p.slow && badge('warning', 'Slow'), ' ', withUnit(fixed(p.duration_s, 1), 's')]],
          [
            '#Peak stress',
            p => [p.incomplete && p.peak_stress_mpa != null && 'at least ', withUnit(figure(p.peak_stress_mpa), 'MPa')],
          ],
          ['', showButton],
        ],
        records,
      ),
    ),
  );
}

/**
 * A critical speed that moves, or loses damping, tells of a worn damper or coupling.
 * @param {State} state
 * @param {Subject} subject
 */
function resonanceCard(state, subject) {
  /** @param {number | null} percent */
  const change = percent => percent != null && h('span.note', ` ${signed(percent, 1)} %`);
  return card(
    '.resonances',
    'Critical speeds, passage by passage',
    null,
    listed(loadRange(state, 'resonances', {...subject, limit: 200}), 'None was measured in this range.', records => {
      const {order: main} = records.reduce((a, b) => (b.stress_mpa > a.stress_mpa ? b : a));
      const same = records.filter(r => r.order === main).reverse();
      const hertz = same.map(r => r.frequency_hz);
      return [
        same.length > 2 &&
          plot(
            'Natural frequency by passage',
            {range: [0.5, same.length + 0.5], label: `passage, order ${main}`, whole: true},
            {range: extent(hertz.flatMap(f => [0.97 * f, 1.03 * f])), label: 'Hz'},
            ({x, y, path}) => [
              h('path.thread', {d: path(hertz.map((f, i) => [i + 1, f]))}),
              hertz.map((f, i) => h('circle.present', {cx: x(i + 1), cy: y(f), r: 4})),
            ],
          ),
        table(
          [
            ['Time, UTC', r => when(r.time)],
            ['#Order', r => r.order],
            ['#rpm', r => fixed(r.rpm, 1)],
            ['#Frequency', r => [withUnit(fixed(r.frequency_hz, 2), 'Hz'), change(r.frequency_change_percent)]],
            ['#Stress', r => withUnit(figure(r.stress_mpa), 'MPa')],
            ['#Damping', r => withUnit(fixed(100 * r.damping_ratio, 1), '%')],
          ],
          records.slice(0, 8),
        ),
      ];
    }),
  );
}
