import {load} from '../api.js';
import {h, redraw} from '../dom.js';
import {clock, duration, figure, sentence, stamp, title, withUnit} from '../format.js';
import {badge, card, empty, listed, table, when} from '../parts.js';
import {acknowledge, endTest, shelve, startTest, unshelve} from './dialog.js';
import {alarmID, alarmName, alarmPlace, alarmState, byUrgency, isTest, needsAnswer} from './naming.js';
import {waveform} from './waveform.js';

/** @import {Alarm} from '#api' */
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

/** @param {Alarm | null} alarm */
function inspect(alarm) {
  inspected = alarm;
  redraw();
}

/** @param {State} state */
export function alarmsView(state) {
  const alarms = [...state.live.alarms].sort(byUrgency);
  const waiting = alarms.filter(needsAnswer);
  return [
    card(
      '.present',
      state.lost ? 'Last known alarms' : 'Present alarms',
      [
        waiting.length > 1 &&
          h(
            'button',
            {id: 'acknowledge-all', type: 'button', onclick: () => acknowledge(waiting)},
            `Acknowledge all ${waiting.length}`,
          ),
        alarms.some(a => isTest(a) && a.active)
          ? h('button', {id: 'end-test', type: 'button', onclick: endTest}, 'End the test')
          : h('button', {id: 'start-test', type: 'button', onclick: startTest}, 'Test alarm'),
      ],
      alarms.length === 0 ? empty('None.') : alarms.map(a => entry(a, state)),
    ),
    inspected && waveform(inspected, () => inspect(null)),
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
  if (
    alarm.bearing ||
    ['data_gap', 'zero_drift'].includes(alarm.kind) ||
    !state.live.shafts.find(s => s.id === alarm.shaft)?.sections.length
  )
    return null;
  const onclick = () => {
    inspect(alarm);
    setTimeout(() => document.getElementById('waveform')?.scrollIntoView({block: 'center'}));
  };
  return h('button.waveform', {type: 'button', onclick}, 'Waveform');
}

/** @param {Alarm} e */
function details(e) {
  if (e.event === 'raised')
    return [sentence(e.message), ' ', e.action, e.clause && [h('br'), h('span.note', e.clause)]];
  if (e.event === 'cleared')
    return [
      `The alarm lasted ${duration(e.time - e.since)}.`,
      e.value != null && ` At its worst: ${sentence(e.message)}`,
      isTest(e) && e.at === e.time && ` Ended by ${e.by}${e.note ? `: ${e.note}` : '.'}`,
    ];
  return [
    e.by ?? 'Its time ran out',
    e.note && `: ${e.note}`,
    e.event === 'shelved' && ` (until ${stamp(e.shelved_until)})`,
  ];
}

// A gateway's clock that is further than this from the host's is worth a mention.
const SAME_CLOCK_S = 10;

/**
 * eventTime dates what a person did by the host's clock. The history is in the order of the data's clock.
 * @param {Alarm} e
 */
function eventTime(e) {
  if (e.event === 'raised' || e.event === 'cleared' || !e.at) return when(e.time);
  return [when(e.at), Math.abs(e.at - e.time) > SAME_CLOCK_S && h('p.note', `${clock(e.time)} by the gateway's clock`)];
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
          ['Time, UTC', eventTime],
          ['Event', e => badge(e.event === 'raised' && e.severity, title(e.event))],
          ['Alarm', e => [h('b', alarmName(e)), h('br'), h('span.note', alarmPlace(e))]],
          ['Details', details],
          ['', e => ['raised', 'cleared'].includes(e.event) && waveformButton(e, state)],
        ],
        records,
      ),
    ),
  );
}
