// The strip at the top of every view. It says the one thing that matters most.
import {h} from '../dom.js';
import {clock, duration, plural, sentence, speedRange, stamp, title, words} from '../format.js';
import * as horn from '../horn.js';
import {acknowledge} from './dialog.js';
import {alarmID, alarmName, alarmPlace, alarmState, byUrgency, needsAnswer, rank} from './naming.js';

/** @import {Alarm} from '#api' */
/** @import {Child} from '../dom.js' */
/** @import {Live, NoState, State} from '../feed.js' */

// A restart of the daemon is over before the horn starts.
const HORN_AFTER_S = 15;

/**
 * causes lists what should be sounding, worst first.
 * @param {State | NoState} state
 * @returns {horn.Cause[]}
 */
export function causes({live, lost, stalled}) {
  const alarms = (live?.alarms ?? [])
    .filter(needsAnswer)
    .sort((a, b) => rank(a) - rank(b))
    .map(a => ({key: `${alarmID(a)} ${a.since} ${a.severity}`, severity: a.severity, lasting: !!lost}));
  return (lost && lost.forS > HORN_AFTER_S) || stalled
    ? [...alarms, {key: 'blind', severity: 'alarm', lasting: true}]
    : alarms;
}

/**
 * @param {string} kind
 * @param {Child} heading
 * @param {Child[]} lines
 * @param {Child[]} actions
 */
const strip = (kind, heading, lines, ...actions) =>
  h(
    'div.banner',
    {id: 'banner', class: kind},
    h('span.sign', {'aria-hidden': 'true'}),
    h(
      'div.words',
      h('p.heading', {role: 'alert'}, heading),
      lines.map(line => line && h('p.line', line)),
    ),
    h(
      'div.actions',
      horn.sounding() && h('button', {id: 'silence', type: 'button', onclick: horn.silence}, 'Silence'),
      actions,
    ),
  );

/** @param {State | NoState} state */
export function banner({live, lost, stalled}) {
  const shown = (live?.alarms ?? []).filter(a => !a.shelved_until).sort(byUrgency);
  if (lost) {
    return strip('blind alarm', 'No connection to shaftwatch', [
      `This screen shows no readings and no new alarms. ${lost.since ? `Last heard ${stamp(lost.since)} UTC, ${duration(lost.forS)} ago.` : ''}`,
      `${sentence(lost.failure ?? 'shaftwatch does not answer')}. ${shown.length > 0 ? `Last known alarm: ${alarmName(shown[0])}.` : 'Check the network and the service.'}`,
    ]);
  }
  if (!live) return strip('waiting', 'Connecting', []);
  if (stalled) {
    return strip('blind alarm', 'Monitoring has stalled', [
      'shaftwatch answers, but is not processing data. No new alarm can be raised.',
      'Check the disk and the log, and restart the service.',
    ]);
  }
  const queue = [...shown.filter(a => !standing(a)), ...shown.filter(standing)];
  const [top] = queue;
  if (top?.active && !standing(top)) return alarmStrip(queue);
  // What is happening now comes before an alarm that is over, or long known.
  const link = alarmsLink(live, shown);
  return (
    barredStrip(live, link) ??
    (top && explainsSilence(top) ? null : waitingStrip(live, link)) ??
    (top ? alarmStrip(queue) : quietStrip(live, link))
  );
}

/**
 * An acknowledged alarm can stand for months, as a bearing's does. It must not cover up what is new.
 * @param {Alarm} alarm
 */
const standing = alarm => alarm.active && alarm.acknowledged && !callsForManoeuvre(alarm);

/** @param {Alarm} alarm */
const explainsSilence = alarm =>
  alarm.active && ['data_gap', 'sensor_fault', 'broker_unreachable'].includes(alarm.kind);

/** @param {Alarm} alarm */
const callsForManoeuvre = ({kind, severity}) =>
  kind === 'barred_range_dwell' ||
  kind === 'tau1_exceeded' ||
  (severity === 'critical' && kind !== 'fatigue_damage' && kind !== 'test_alarm');

/** @param {Alarm[]} queue */
function alarmStrip([top, ...others]) {
  // On a twin, both shafts often have the same alarm, and both must be dealt with.
  const alike = [top, ...others].filter(a => a.kind === top.kind && a.active === top.active);
  const shafts = [...new Set(alike.map(a => words(a.shaft)))].sort();
  const kind = !top.active ? 'outline' : top.acknowledged ? 'filled' : 'filled unanswered';
  return strip(
    `${top.severity} ${kind}`,
    [
      !top.active && 'Cleared: ',
      alarmName(top),
      h('span.where', shafts.length > 1 ? shafts.join(' and ') : alarmPlace(top)),
    ],
    [
      [
        h(
          'b',
          top.active
            ? `${alarmState(top)}, from ${clock(top.since)}. `
            : `Raised ${clock(top.since)}, not acknowledged. `,
        ),
        shafts.length > 1 && `${title(top.shaft)}: `,
        sentence(top.message),
      ],
      top.active && top.action && h('b', top.action),
    ],
    others.length > 0 &&
      h('a.button', {href: '#alarms', class: others.some(needsAnswer) && 'urgent'}, `${others.length} more`),
    !top.acknowledged &&
      h('button.primary', {id: 'acknowledge', type: 'button', onclick: () => acknowledge([top])}, 'Acknowledge'),
  );
}

/**
 * @param {Live} live
 * @param {Alarm[]} shown
 */
function alarmsLink(live, shown) {
  const waiting = shown.filter(needsAnswer).length;
  const text =
    waiting > 0
      ? `${waiting} to acknowledge`
      : shown.length > 0
        ? `${plural(shown.length, 'alarm')} active`
        : `${plural(live.alarms.length, 'alarm')} shelved`;
  return live.alarms.length > 0 && h('a.button', {href: '#alarms'}, text);
}

/**
 * @param {Live} live
 * @param {Child} link
 */
function barredStrip(live, link) {
  const inside = live.shafts.flatMap(shaft =>
    shaft.barred_ranges.filter(r => r.dwell_s != null).map(range => ({shaft, range})),
  );
  if (inside.length === 0) return null;
  return strip(
    'warning filled',
    ['In the barred range', h('span.where', inside.map(({shaft}) => words(shaft.id)).join(' and '))],
    inside.map(({shaft, range}) => [
      h('b', inside.length > 1 && `${title(shaft.id)}: `, `${duration(range.dwell_s)} so far. `),
      `Do not stay between ${speedRange(range, ' and ')} rpm for more than ${duration(range.max_dwell_s)}.`,
    ]),
    link,
  );
}

/**
 * @param {Live} live
 * @param {Child} link
 */
function waitingStrip(live, link) {
  const unseen = live.shafts.filter(s => s.unseen);
  const lines = [unseen.map(s => `${title(s.id)}: ${s.unseen}`).join(' ')];
  if (unseen.length === 0) return null;
  return unseen.some(s => s.watch === 'unwatched')
    ? strip('waiting', 'Not watched', lines, link)
    : strip('waiting', 'Waiting for data', lines, link);
}

/**
 * @param {Live} live
 * @param {Child} link
 */
function quietStrip(live, link) {
  const hidden = live.alarms.filter(a => a.active);
  return hidden.length === 0
    ? strip('calm', 'No alarms', [], link)
    : strip(
        'warning outline',
        'A shelved alarm is active',
        [hidden.map(a => `${alarmName(a)} ${alarmPlace(a)}`).join('; ')],
        link,
      );
}
