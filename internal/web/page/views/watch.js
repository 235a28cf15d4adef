// The view that stays on the control room's monitor.
import {load} from '../api.js';
import {h, redraw} from '../dom.js';
import {DASH, duration, figure, fixed, speedRange, title, withUnit, words} from '../format.js';
import {badge, card, empty, legend, meter, reading, table} from '../parts.js';
import {plot, roundUp} from '../plot.js';
import {calculatedLegend, calculatedLines, calculatedNote, loadCalculated} from './calculated.js';
import {readingName} from './naming.js';
import {speedPlot, stressPlot} from './series.js';
import {tachometer} from './tachometer.js';

/** @import {LiveRange, SectionTrend} from '#api' */
/** @import {Loaded, Query} from '../api.js' */
/** @import {Child} from '../dom.js' */
/** @import {Section, Shaft, State} from '../feed.js' */
/** @import {Point} from '../plot.js' */

const RECENT_S = 600;

/**
 * The section that the user has tapped, for each shaft.
 * @type {Map<string, string | undefined>}
 */
const picked = new Map();

/**
 * The section that is shown while none is tapped, for each shaft.
 * @type {Map<string, string | undefined>}
 */
const followed = new Map();

const TRANSIENT = 'The speed or the load is changing, or the shaft still rings from that. The stress is held to τ2.';
const OWN_TAU2 = "The rules give no τ2 at this speed. This limit for a transient is shaftwatch's own choice.";

// The bar on a section's button ends at this share of the limit.
const METER_END = 1.5;

/**
 * The colour of each standing that the server gives a stress. The other standings have none.
 * @type {Record<string, string | undefined>}
 */
const TONES = {transient: 'warning', over_tau1: 'alarm', over_tau2: 'critical'};

/** @param {Section} section */
const toneOf = section => section.standing && TONES[section.standing];

/**
 * nearness ranks a section by its share of the limit. One without a share comes last.
 * @param {Section} section
 */
const nearness = section => section.share_of_limit ?? -1;

/**
 * focus returns the section nearest its limit, and changes only for a clearly nearer one.
 * @param {Shaft} shaft
 * @returns {Section | undefined}
 */
function focus(shaft) {
  /** @param {string | undefined} id */
  const named = id => shaft.sections.find(s => s.id === id);
  let best = named(followed.get(shaft.id)) ?? shaft.sections[0];
  for (const section of shaft.sections) if (nearness(section) > nearness(best) + 0.05) best = section;
  followed.set(shaft.id, best?.id);
  return named(picked.get(shaft.id)) ?? best;
}

/**
 * @template {'trend' | 'speed'} P
 * @param {State} state
 * @param {P} path
 * @param {Query<P>} subject
 */
const loadRecent = (state, path, subject) =>
  load(
    path,
    {...subject, from: state.dataNow - RECENT_S, to: state.dataNow, points: 600},
    2,
    JSON.stringify(['recent', path, subject]),
  );

/** @param {State} state */
export function watchView(state) {
  const shafts = state.live.shafts.filter(s => state.vessel.shafts.find(d => d.id === s.id)?.has_speed);
  const rows = shafts.map(shaft => {
    const section = focus(shaft);
    const alone = shafts.length === 1;
    const recent = section && loadRecent(state, 'trend', {shaft: shaft.id, section: section.id});
    // With several shafts the stress chart is low, and the spectrum has the room for these.
    const buttons =
      shaft.sections.length > 1 &&
      h(
        'div.sections',
        shaft.sections.map(s => sectionButton(shaft, s, s === section)),
      );
    return h(
      'div.shaft',
      {key: shaft.id, 'data-shaft': shaft.id, class: alone && 'alone'},
      speedCard(shaft, section),
      section &&
        recent && [
          stressCard(shaft, section, recent, alone && buttons),
          ordersCard(shaft, section, !alone && buttons),
          alone && recentCard(state, shaft, recent),
        ],
    );
  });
  // Components come last, so that every shaft's dial is on the first screen.
  return [rows, h('div.columns', shafts.filter(s => s.readings.length > 0).map(readingsCard))];
}

/** @param {Shaft} shaft */
const topRPM = shaft => roundUp(Math.max(1.15 * shaft.rated_rpm, ...shaft.barred_ranges.map(r => r.to_rpm)));

/**
 * @param {Shaft} shaft
 * @param {Section | undefined} section
 */
function speedCard(shaft, section) {
  const condition =
    shaft.condition &&
    shaft.condition !== 'normal' &&
    badge(shaft.condition === 'misfire' ? 'warning' : null, title(shaft.condition));
  return card(
    `.speed${shaft.motion === 'unknown' ? '.nodata' : ''}`,
    `${title(shaft.id)}: speed`,
    condition,
    h('div.dial', tachometer(shaft, topRPM(shaft))),
    h('div.ranges', shaft.barred_ranges.map(dwell)),
    section &&
      h(
        'div.pair',
        reading('Torque', figure(shaft.torque_knm), 'kN·m'),
        reading('Power', figure(shaft.power_kw), 'kW'),
      ),
  );
}

/** @param {LiveRange} range */
function dwell(range) {
  const dwellS = range.dwell_s;
  const inside = dwellS != null;
  return h(
    'div.dwell',
    {class: inside && (range.overdue ? 'inside alarm' : 'inside warning')},
    h('span', h('i.barred'), `Barred ${speedRange(range)} rpm`),
    h(
      'span.time',
      inside
        ? [h('b', duration(dwellS)), ` of ${duration(range.max_dwell_s)}`]
        : `at most ${duration(range.max_dwell_s)}`,
    ),
    meter(inside ? dwellS / range.max_dwell_s : null),
  );
}

/**
 * absence says why a section has no reading.
 * @type {(shaft: Shaft, section: Section) => string}
 */
const absence = (shaft, section) =>
  shaft.motion === 'stopped'
    ? 'The shaft is stopped'
    : section.withheld
      ? 'Cannot be inferred at this speed'
      : 'No usable data';

/**
 * @param {Shaft} shaft
 * @param {Section} section
 * @param {Loaded<SectionTrend>} recent
 * @param {Child} footer
 */
function stressCard(shaft, section, recent, footer) {
  const limits =
    load('limits', {shaft: shaft.id, section: section.id, condition: shaft.condition}, 30).data?.points ?? [];
  const calculated = loadCalculated(shaft, section);
  const trail = (recent.data?.points ?? []).filter(p => p.stress_mpa != null);
  const stressMPa = section.stress_mpa;
  const known = stressMPa != null;
  const tone = toneOf(section);
  const share = section.share_of_limit;
  const ceiling = Math.max(
    1,
    section.stress_mpa ?? 0,
    ...trail.map(p => p.stress_mpa),
    ...limits.filter(p => p.rpm >= 0.25 * shaft.rated_rpm).map(p => p.tau2_mpa ?? p.tau1_mpa ?? 0),
  );
  const axisTop = roundUp(1.05 * ceiling);
  /** @type {(key: 'tau1_mpa' | 'tau2_mpa') => Point[]} */
  const curve = key => limits.map(p => [p.rpm, (p[key] ?? 0) > axisTop ? null : p[key]]);
  const remark = section.window?.unresolved
    ? badge('warning', 'Sample rate too low: may read low')
    : section.inferred_from && badge(null, `Inferred from ${words(section.inferred_from)}`);

  return card(
    `.stress${known || shaft.motion === 'stopped' ? '' : '.nodata'}`,
    `${title(shaft.id)}: vibratory stress, ${words(section.id)}`,
    [
      section.transient && h('span.badge.transient', {title: TRANSIENT}, 'Transient'),
      remark,
      legend(
        ['tau1', 'τ1 continuous'],
        limits.some(p => p.tau2_mpa) && ['tau2', 'τ2 transient'],
        ['dots', 'last 10 min'],
        ...calculatedLegend(calculated),
      ),
    ],
    h(
      'div.headline',
      reading('Now', figure(section.stress_mpa), 'MPa', {class: `large now ${tone ?? ''}`}),
      reading(
        `Of the limit ${section.limit === 'tau2' ? 'τ2' : 'τ1'}`,
        share == null ? DASH : fixed(100 * share),
        '%',
        {
          class: `large ${tone ?? ''}`,
        },
      ),
      reading('τ1', figure(section.tau1_mpa), 'MPa', {title: section.tau1_clause}),
      section.tau2_mpa == null && section.limit === 'tau2'
        ? reading('τ2, own', figure(section.limit_mpa), 'MPa', {title: OWN_TAU2})
        : reading('τ2', figure(section.tau2_mpa), 'MPa', {title: section.tau2_clause}),
    ),
    plot(
      'Stress against speed',
      {range: [0, topRPM(shaft)], label: 'rpm'},
      {range: [0, axisTop], label: 'MPa'},
      ({x, y, path, left, right, top, bottom, em}) => [
        h(
          'g',
          shaft.barred_ranges.map(r =>
            h('rect.barred', {x: x(r.from_rpm), width: x(r.to_rpm) - x(r.from_rpm), y: top, height: bottom - top}),
          ),
        ),
        calculatedLines(calculated, path, topRPM(shaft), axisTop),
        h('path.tau2', {d: path(curve('tau2_mpa'))}),
        h('path.tau1', {d: path(curve('tau1_mpa'))}),
        h('path.dots', {d: trail.map(p => `M${x(p.peak_rpm ?? p.rpm)} ${y(p.stress_mpa)}h0`).join('')}),
        known && shaft.rpm != null
          ? [
              h('line.drop', {x1: x(shaft.rpm), x2: x(shaft.rpm), y1: y(stressMPa), y2: bottom}),
              h('circle.present', {class: tone, cx: x(shaft.rpm), cy: y(stressMPa), r: 0.7 * em}),
            ]
          : h('text.middle.absent', {x: (left + right) / 2, y: (top + bottom) / 2}, absence(shaft, section)),
      ],
    ),
    calculatedNote(calculated),
    footer,
  );
}

/**
 * @param {Shaft} shaft
 * @param {Section} section
 * @param {boolean} shown
 */
function sectionButton(shaft, section, shown) {
  const share = section.share_of_limit;
  const pinned = picked.get(shaft.id) === section.id;
  const onclick = () => {
    picked.set(shaft.id, pinned ? undefined : section.id);
    redraw();
  };
  return h(
    'button',
    {
      type: 'button',
      onclick,
      'aria-pressed': String(shown),
      title: pinned ? 'Follow the worst section again' : 'Keep this section on show',
    },
    h('span', title(section.id), pinned && ' (held)'),
    h('b', share == null ? withUnit(figure(section.stress_mpa), 'MPa') : withUnit(fixed(100 * share), '%')),
    meter(share == null ? null : share / METER_END, toneOf(section), [
      {at: 1 / METER_END, class: section.limit ?? 'tau1'},
    ]),
  );
}

/**
 * @param {Shaft} shaft
 * @param {Section} section
 * @param {Child} footer
 */
function ordersCard(shaft, section, footer) {
  const spectrum = section.window;
  const orders = spectrum?.orders ?? [];
  if (!spectrum || orders.length === 0)
    return card(
      `.orders${shaft.motion === 'stopped' ? '' : '.nodata'}`,
      `${title(shaft.id)}: orders`,
      null,
      empty(absence(shaft, section)),
      footer,
    );
  const largest = orders.reduce((a, b) => (b.stress_mpa > a.stress_mpa ? b : a));
  // The scale moves in big steps, so that noise never looks like vibration.
  let scale = (section.tau1_mpa ?? 4) / 4;
  while (scale < 1.1 * largest.stress_mpa) scale *= 2;
  const end = orders[orders.length - 1].order;
  const spacing = Math.max(0.25, Math.min(1, ...orders.slice(1).map((o, i) => o.order - orders[i].order)));
  /** @param {number} order */
  const name = order => +order.toFixed(2);
  // A spectrum takes several cycles, so in a manoeuvre its speed is not the dial's.
  return card(
    '.orders',
    `${title(shaft.id)}: orders at ${fixed(spectrum.rpm)} rpm`,
    `Largest: order ${name(largest.order)}, ${fixed((largest.order * spectrum.rpm) / 60, 1)} Hz`,
    plot(
      'Order spectrum',
      {range: [0, end + 0.6], label: 'order', whole: true},
      {range: [0, +scale.toPrecision(2)], label: 'MPa'},
      ({x, y, bottom, em}) => {
        const width = Math.max(2, 0.7 * (x(spacing) - x(0)));
        return [
          orders.map(o =>
            h(
              'rect.bar',
              {
                class: o === largest && 'strong',
                x: x(o.order) - width / 2,
                width,
                y: y(o.stress_mpa),
                height: Math.max(0, bottom - y(o.stress_mpa)),
              },
              h('title', `Order ${name(o.order)}: ${figure(o.stress_mpa)} MPa`),
            ),
          ),
          h(
            'text.middle.strong',
            {x: x(largest.order), y: y(largest.stress_mpa) - 0.4 * em},
            figure(largest.stress_mpa),
          ),
        ];
      },
    ),
    footer,
  );
}

/**
 * @param {State} state
 * @param {Shaft} shaft
 * @param {Loaded<SectionTrend>} recent
 */
function recentCard(state, shaft, recent) {
  const speed = loadRecent(state, 'speed', {shaft: shaft.id});
  const described = state.vessel.shafts.find(d => d.id === shaft.id);
  return card(
    '.recent',
    'Last 10 minutes',
    legend(['second', 'speed'], ['data', 'stress'], ['tau1', 'τ1']),
    recent.data && speed.data && described
      ? [speedPlot(speed, shaft, described, {bare: true}), stressPlot(recent, described, {bare: true})]
      : empty(recent.error || speed.error ? 'Not available' : 'Loading…'),
  );
}

/** @param {Shaft} shaft */
function readingsCard(shaft) {
  return card(
    '.readings',
    `${title(shaft.id)}: components`,
    null,
    table(
      [
        ['Component', r => readingName(r) + (r.inferred_from ? ' (inferred)' : '')],
        ['#Now', r => withUnit(figure(r.value), r.unit)],
        ['#Limit', r => (r.limit_is_minimum && r.limit != null ? 'at least ' : '') + withUnit(figure(r.limit), r.unit)],
        [
          '',
          r =>
            r.exceeded
              ? badge('alarm', 'Past the limit')
              : r.unresolved || r.withheld
                ? badge('warning', r.withheld ? 'Withheld near a node' : 'Sample rate too low')
                : !r.limit_is_minimum &&
                  r.limit != null &&
                  r.limit > 0 &&
                  meter(r.value == null ? null : r.value / r.limit),
        ],
        ['Source', r => h('span.note', [r.clause, r.note].filter(Boolean).join('; '))],
      ],
      shaft.readings,
    ),
  );
}
