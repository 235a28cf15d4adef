import {h} from '../dom.js';
import {DASH, duration, figure, fixed, sentence, speedRange, title, withUnit, words} from '../format.js';
import {card, empty, listed, loaded, meter, reading, table, when} from '../parts.js';
import {plot, roundUp} from '../plot.js';
import {loadRange, periodControls, zoom} from './period.js';
import {seriesPlot} from './series.js';
import {chosenSection, sectionMenu} from './subject.js';

/** @import {Section, Shaft, State} from '../feed.js' */
/** @import {MaybeNumber} from '../format.js' */
/** @import {Tick} from '../plot.js' */
/** @import {Subject} from './subject.js' */

/** @param {MaybeNumber} damage */
const percent = damage => (damage == null ? DASH : figure(100 * damage));

/** @param {number} value */
const count = value => (value >= 1e9 ? figure(value) : fixed(value));

/** @param {MaybeNumber} value */
const forecast = value =>
  value == null ? DASH : value < 100 ? fixed(Math.floor(value)) : `about ${count(+value.toPrecision(2))}`;

/** @param {State} state */
export function fatigueView(state) {
  const {shaft, section} = chosenSection(state);
  const subject = {shaft: shaft.id, section: section?.id};
  return [
    h(
      'div.columns',
      state.live.shafts.flatMap(s => s.sections.map(c => lifeCard(s, c, state))),
    ),
    h('section.card', periodControls(state), sectionMenu(state) && h('div.controls', sectionMenu(state))),
    section && [
      h('div.columns', growthCard(state, subject, section), histogramCard(section)),
      shaft.barred_ranges.length > 0 && costCard(state, subject, section),
    ],
  ];
}

/**
 * @param {Shaft} shaft
 * @param {Section} section
 * @param {State} state
 */
function lifeCard(shaft, section, state) {
  const f = section.fatigue;
  const heading = `${title(shaft.id)}: ${words(section.id)}`;
  if (!f) return card('.life', heading, null, empty('No stress cycle has been counted yet.'));
  const tone = state.live.alarms.find(
    a => a.active && a.kind === 'fatigue_damage' && a.shaft === shaft.id && a.section === section.id,
  )?.severity;
  const ranges = f.barred_ranges ?? [];
  return card(
    '.life',
    heading,
    `Alarm at ${percent(f.alarm_damage)} %`,
    h(
      'div.figures',
      reading('Fatigue life used', percent(f.damage), '%', {class: `large ${tone ?? ''}`}),
      reading('Cycles', count(f.cycles)),
      reading('Counted over', duration(3600 * f.counted_hours)),
    ),
    meter(f.damage, tone, [{at: f.alarm_damage}]),
    f.note && h('p', h('b', `${sentence(f.note)}.`)),
    (f.initial_damage ?? 0) > 0 &&
      h('p.note', `${percent(f.initial_damage)} % is brought forward from before monitoring began.`),
    f.missed_hours * 3600 >= 60 &&
      h('p.note', `${duration(3600 * f.missed_hours)} of running had no usable stress, and is not counted.`),
    ranges.length > 0 &&
      table(
        [
          ['Barred range', r => `${speedRange(r)} rpm`],
          ['#Time in it', r => duration(3600 * r.hours)],
          ['#Passages', r => fixed(r.passages)],
          ['#Life each', r => withUnit(percent(r.damage_per_passage), '%')],
          ['#Passages left', r => forecast(r.passages_remaining)],
        ],
        ranges,
      ),
  );
}

/** @param {Section} section */
const caveat = section => section.fatigue?.note && h('p.note', `${sentence(section.fatigue.note)}.`);

/**
 * @param {State} state
 * @param {Subject} subject
 * @param {Section} section
 */
function growthCard(state, subject, section) {
  const entry = loadRange(state, 'fatigue', {...subject, points: 400});
  // A lifetime total holds while the shaft stands, so its line has no gaps.
  return card(
    '.chart',
    `${title(subject.shaft)}: life used, ${words(section.id)}`,
    null,
    loaded(entry, ({points}) =>
      points?.length
        ? seriesPlot(
            entry,
            '%',
            [{value: p => 100 * p.damage, label: 'Life used, %', colour: 'data'}],
            () => Infinity,
            {zoom, signed: true},
          )
        : empty('Nothing was counted in this range.'),
    ),
    caveat(section),
  );
}

/** @param {Section} section */
function histogramCard(section) {
  const bins = (section.fatigue?.histogram ?? []).filter(b => b.cycles > 0);
  if (bins.length === 0) return card('.chart', 'Lifetime cycles by stress range', null, empty('None yet.'));
  const costliest = bins.reduce((a, b) => (b.damage > a.damage ? b : a));
  const decades = Math.max(1, Math.ceil(Math.log10(Math.max(...bins.map(b => b.cycles)))));
  /** @type {Tick[]} */
  const powers = Array.from({length: decades + 1}, (_, i) => [i, i < 4 ? String(10 ** i) : `1e${i}`]);
  return card(
    '.chart',
    'Lifetime cycles by stress range',
    costliest.damage > 0 && `Most damage: ${figure(costliest.from_mpa)}–${figure(costliest.to_mpa)} MPa`,
    plot(
      'Rainflow histogram',
      {range: [0, roundUp(bins[bins.length - 1].to_mpa)], label: 'range, MPa'},
      {range: [-0.5, decades], label: 'cycles', ticks: powers},
      ({x, y, bottom}) =>
        bins.map(b =>
          h(
            'rect.bar',
            {
              class: b === costliest && 'strong',
              x: x(b.from_mpa),
              width: Math.max(1, x(b.to_mpa) - x(b.from_mpa) - 1),
              y: y(Math.log10(b.cycles)),
              height: Math.max(0, bottom - y(Math.log10(b.cycles))),
            },
            h('title', `${figure(b.from_mpa)}–${figure(b.to_mpa)} MPa: ${count(b.cycles)} cycles`),
          ),
        ),
    ),
  );
}

/**
 * @param {State} state
 * @param {Subject} subject
 * @param {Section} section
 */
function costCard(state, subject, section) {
  return card(
    '',
    'What each passage cost',
    null,
    listed(loadRange(state, 'fatigue/passages', {...subject, limit: 50}), 'No passage in this range.', records => [
      table(
        [
          ['Entered, UTC', p => when(p.time)],
          ['Way', p => `${title(p.direction)}, ${speedRange(p)} rpm`],
          ['#Life used', p => [p.incomplete && 'at least ', withUnit(percent(p.damage), '%')]],
          ['#Such passages left', p => forecast(p.passages_remaining)],
        ],
        records,
      ),
      caveat(section),
    ]),
  );
}
