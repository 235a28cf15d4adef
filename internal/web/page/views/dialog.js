// What an operator can do with alarms.
import {get, messageOf, post} from '../api.js';
import {formText, h} from '../dom.js';
import {current} from '../feed.js';
import {clock, sentence} from '../format.js';
import * as horn from '../horn.js';
import {ask, formNumber, pick} from './ask.js';
import {alarmID, alarmName, alarmPlace} from './naming.js';

/** @import {Alarm} from '#api' */

/**
 * @param {Alarm[]} alarms
 * @param {string} explanation
 */
const listing = (alarms, explanation) => [
  h(
    'ul',
    alarms.map(a =>
      h(
        'li',
        h('b', alarmName(a)),
        ' ',
        alarmPlace(a),
        h('p.note', `Raised ${clock(a.since)}. ${sentence(a.message)}`),
        answeredElsewhere(a),
      ),
    ),
  ),
  h('p.note', explanation),
];

/**
 * answeredElsewhere tells of an acknowledgement that another screen has made since the dialog opened.
 * @param {Alarm} seen
 */
function answeredElsewhere(seen) {
  const {live} = current();
  const now = live?.alarms.find(a => alarmID(a) === alarmID(seen));
  if (!live || seen.acknowledged || (now && (!now.acknowledged || now.since !== seen.since))) return null;
  return h(
    'p.elsewhere',
    now ? `${now.by} has acknowledged it${now.note ? `: ${now.note}` : ''}.` : 'It has been acknowledged, and is over.',
    ' Your name and note are still recorded if you go on.',
  );
}

/** @param {Alarm[]} alarms */
export function acknowledge(alarms) {
  ask({
    heading: 'Acknowledge',
    about: () => listing(alarms, 'An alarm stays on show until its cause has cleared.'),
    // The horn is quiet only while the name is typed. Whatever is then still unanswered sounds again.
    closed: horn.hush(),
    async send(signed) {
      /**
       * One that is refused does not hold up the others, and only it is left in the dialog.
       * @type {Map<Alarm, string>}
       */
      const refused = new Map();
      for (const alarm of alarms) {
        await post('alarms/acknowledge', {alarm: alarmID(alarm), since: alarm.since, ...signed}).catch(error =>
          refused.set(alarm, messageOf(error)),
        );
      }
      if (refused.size === 0) return;
      // An alarm that was raised again is now shown as it is, so the next try is for what has been read.
      const latest = (await get('alarms', {}, 3000).catch(() => null))?.alarms;
      alarms = [...refused.keys()].map(alarm => latest?.find(a => a.id === alarmID(alarm)) ?? alarm);
      throw new Error([...new Set(refused.values())].join('; '));
    },
  });
}

/** @param {Alarm} alarm */
export const shelve = alarm =>
  ask({
    heading: 'Shelve',
    about: () => listing([alarm], 'It will not sound until the time is up. It is still recorded.'),
    fields: pick('For', 'for_s', [
      [900, '15 minutes'],
      [3600, '1 hour'],
      [14400, '4 hours'],
      [43200, '12 hours'],
      [86400, '24 hours'],
    ]),
    needsReason: true,
    send: (signed, form) => post('alarms/shelve', {alarm: alarmID(alarm), for_s: formNumber(form, 'for_s'), ...signed}),
  });

/** @param {Alarm} alarm */
export const unshelve = alarm =>
  ask({
    heading: 'Take off the shelf',
    about: () => listing([alarm], 'It can sound again at once.'),
    send: signed => post('alarms/unshelve', {alarm: alarmID(alarm), ...signed}),
  });

export const startTest = () =>
  ask({
    heading: 'Start a test alarm',
    about: () =>
      h(
        'p',
        "It sounds on every screen, and goes to MQTT, Modbus and InfluxDB like a real alarm. It is recorded as a test. Tell the bridge first if the ship's alarm system is connected.",
      ),
    fields: [
      pick('Severity', 'severity', [
        ['alarm', 'Alarm'],
        ['warning', 'Warning'],
        ['critical', 'Critical'],
      ]),
      pick('It ends by itself after', 'for_s', [
        [60, '1 minute'],
        [300, '5 minutes'],
        [900, '15 minutes'],
      ]),
    ],
    send: (signed, form) =>
      post('alarms/test', {severity: formText(form, 'severity'), for_s: formNumber(form, 'for_s'), ...signed}),
  });

export const endTest = () =>
  ask({
    heading: 'End the test',
    about: () => h('p', 'Write in the note where the alarm was seen.'),
    send: signed => post('alarms/test', {for_s: 0, ...signed}),
  });
