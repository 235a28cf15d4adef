import {load, url} from '../api.js';
import {h, redraw} from '../dom.js';
import {duration, figure, sentence, stamp, title, withUnit, words} from '../format.js';
import {badge, card, empty, listed, loaded, table, when} from '../parts.js';
import {columnsOf, timeplot} from '../timeplot.js';
import {acknowledge, shelve, unshelve} from './dialog.js';
import {alarmID, alarmName, alarmPlace, alarmState, byUrgency, needsAnswer} from './naming.js';

/** @import {Alarm, Capture} from '#api' */
/** @import {Child} from '../dom.js' */
/** @import {State} from '../feed.js' */

const PAGE = 50;

/**
 * The alarm whose waveform is on show.
 * @type {Alarm | null}
 */
let inspected = null;

/**
 * The time at which each older page of the history ends.
 * @type {number[]}
 */
let before = [];

/** @param {State} state */
export function alarmsView(state) {
  const alarms = [...state.live.alarms].sort(byUrgency);
  const waiting = alarms.filter(needsAnswer);
  return [
    card(
      '.present',
      state.lost ? 'Last known alarms' : 'Present alarms',
      waiting.length > 1 &&
        h('button', {type: 'button', onclick: () => acknowledge(waiting)}, `Acknowledge all ${waiting.length}`),
      alarms.length === 0 ? empty('None.') : alarms.map(a => entry(a, state)),
    ),
    inspected && waveform(inspected),
    history(state),
  ];
}

/**
 * @param {Alarm} alarm
 * @param {State} state
 */
function entry(alarm, state) {
  /** @type {(label: string, ...text: Child[]) => Child} */
  const fact = (label, ...text) => text[0] && [h('dt', label), h('dd', text)];
  const tone = alarm.shelved_until ? null : alarm.severity;
  return h(
    'article.entry',
    {key: alarmID(alarm), 'data-alarm': alarmID(alarm), class: tone},
    h(
      'div',
      h(
        'h3',
        alarmName(alarm),
        h('span.where', alarmPlace(alarm)),
        badge(alarm.active && tone, `${title(alarm.severity)}: ${alarmState(alarm).toLowerCase()}`),
      ),
      h(
        'dl',
        fact('What happened', sentence(alarm.message)),
        fact('What to do', alarm.action && h('b', alarm.action)),
        fact(
          'Worst reading',
          alarm.value != null && withUnit(figure(alarm.value), alarm.unit),
          alarm.limit != null && `, against a limit of ${withUnit(figure(alarm.limit), alarm.unit)}`,
        ),
        fact('Clause', alarm.clause),
        fact('Raised', `${stamp(alarm.since)} UTC`),
        fact('Shelved until', alarm.shelved_until && `${stamp(alarm.shelved_until)} UTC`),
        fact('Last action', alarm.by && `${alarm.by}, ${stamp(alarm.at)} UTC`, alarm.note && `: ${alarm.note}`),
      ),
    ),
    h(
      'div.actions',
      !alarm.acknowledged &&
        h('button.primary.acknowledge', {type: 'button', onclick: () => acknowledge([alarm])}, 'Acknowledge'),
      alarm.shelved_until
        ? h('button.unshelve', {type: 'button', onclick: () => unshelve(alarm)}, 'Take off the shelf')
        : h('button.shelve', {type: 'button', onclick: () => shelve(alarm)}, 'Shelve'),
      waveformButton(alarm, state),
    ),
  );
}

/**
 * @param {Alarm} alarm
 * @param {State} state
 */
function waveformButton(alarm, state) {
  if (alarm.bearing || alarm.kind === 'data_gap' || !state.live.shafts.find(s => s.id === alarm.shaft)?.sections.length)
    return null;
  const onclick = () => {
    inspected = alarm;
    redraw();
    setTimeout(() => document.getElementById('waveform')?.scrollIntoView({block: 'center'}));
  };
  return h('button.waveform', {type: 'button', onclick}, 'Waveform');
}

/** @param {Alarm} alarm */
function waveform(alarm) {
  const query = {alarm: alarmID(alarm), since: alarm.since};
  const captures = load('captures', query, 5);
  const close = () => {
    inspected = null;
    redraw();
  };
  return h(
    'div',
    {id: 'waveform'},
    card(
      '',
      `${alarmName(alarm)}, ${stamp(alarm.since)} UTC`,
      [
        !!captures.data?.records?.length &&
          h('a.button', {href: url('captures', {...query, format: 'csv'}), download: ''}, 'Download CSV'),
        h('button', {type: 'button', onclick: close}, 'Close'),
      ],
      loaded(captures, ({records}) =>
        !records?.length
          ? empty('No waveform is stored for this alarm. One appears a few cycles after an alarm on a turning shaft.')
          : [records.map(capturePlot), h('p.note', 'Seconds from the alarm. Drag to zoom; double-click to zoom out.')],
      ),
    ),
  );
}

/** @param {Capture} capture */
function capturePlot(capture) {
  const columns = () => {
    const rows = (capture.offsets_s ?? []).map((time, i) => ({time, stress: capture.stress_mpa?.[i]}));
    const steps = rows
      .slice(1)
      .map((r, i) => r.time - rows[i].time)
      .sort((a, b) => a - b);
    return columnsOf(rows, [r => r.stress], () => 8 * steps[steps.length >> 1]);
  };
  return timeplot(`${capture.alarm} ${capture.time} ${capture.section}`, columns, {
    label: 'MPa',
    seconds: true,
    signed: true,
    series: [{label: `Stress, ${words(capture.section)}`, colour: 'data', width: 1.5}],
  });
}

/** @param {Alarm} e */
function details(e) {
  if (e.event === 'raised')
    return [sentence(e.message), ' ', e.action, e.clause && [h('br'), h('span.note', e.clause)]];
  if (e.event === 'cleared')
    return [
      `After ${duration(e.time - e.since)}.`,
      e.value != null && ` Worst reading ${withUnit(figure(e.value), e.unit)}.`,
    ];
  return [
    e.by ?? 'Its time ran out',
    e.note && `: ${e.note}`,
    e.event === 'shelved' && ` (until ${stamp(e.shelved_until)})`,
  ];
}

/** @param {State} state */
function history(state) {
  const events = load('alarms/history', {limit: PAGE, to: before[before.length - 1]}, 3);
  /** @type {(text: string, pages: number[]) => Child} */
  const turn = (text, pages) =>
    h(
      'button',
      {
        type: 'button',
        onclick: () => {
          before = pages;
          redraw();
        },
      },
      text,
    );
  const oldest = events.data?.truncated && events.data.records?.at(-1);
  return card(
    '.history',
    'History',
    // The pages overlap a little, so that events of one instant are never split and lost.
    [
      before.length > 0 && turn('Newer', before.slice(0, -1)),
      oldest && turn('Older', [...before, oldest.time + 0.001]),
    ],
    listed(events, 'No alarm has been raised.', records =>
      table(
        [
          ['Time, UTC', e => when(e.time)],
          ['Event', e => badge(e.event === 'raised' && e.severity, title(e.event))],
          ['Alarm', e => [h('b', alarmName(e)), h('br'), h('span.note', alarmPlace(e))]],
          ['Details', details],
          ['', e => e.event === 'raised' && waveformButton(e, state)],
        ],
        records,
      ),
    ),
  );
}
