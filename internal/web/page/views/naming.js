// How alarms and readings are named, and alarms ranked.
import {title, words} from '../format.js';

/** @import {Alarm, Reading} from '#api' */

/** @type {Record<string, string>} */
const NAMES = {
  tau1_exceeded: 'Continuous limit τ1 exceeded',
  tau2_exceeded: 'Transient limit τ2 exceeded',
  barred_range_dwell: 'Too long in the barred range',
  test_alarm: 'Test alarm',
  zero_drift: "A gauge's zero has drifted",
  data_gap: 'No data',
  fatigue_damage: 'Fatigue allowance used',
  bearing_load: 'Bearing load out of tolerance',
  misfire: 'A cylinder is misfiring',
  resonance_shift: 'A critical speed has changed',
  storage_damaged: 'The store was damaged',
  storage_low: 'Storage is running out',
  influx_refused: 'InfluxDB has refused results',
  broker_unreachable: 'The broker is unreachable',
  totals_unclaimed: 'Fatigue totals have lost their section',
  influx_unreachable: 'InfluxDB is unreachable',
};

/** @param {Alarm} alarm */
export const alarmName = alarm => NAMES[alarm.kind] ?? title(alarm.kind);

/**
 * A channel has one quantity, which its own name says better.
 * @param {Reading} r
 */
export const readingName = r => title(r.component) + (r.quantity === 'value' ? '' : `: ${words(r.quantity)}`);

/** @param {Alarm} alarm */
const placeParts = alarm => [alarm.shaft, alarm.section, alarm.bearing, alarm.target].filter(Boolean);

/** @param {Alarm} alarm */
export const alarmPlace = alarm => placeParts(alarm).map(words).join(' · ');

/** @param {Alarm} alarm */
export const alarmID = alarm => [alarm.kind, ...placeParts(alarm)].join('/');

/** @param {Alarm} alarm */
export const needsAnswer = alarm => !alarm.acknowledged && !alarm.shelved_until;

/** @param {Alarm} alarm */
export const isTest = alarm => alarm.kind === 'test_alarm';

const SEVERITIES = ['critical', 'alarm', 'warning'];

/** @param {Alarm} alarm */
export const rank = alarm => SEVERITIES.indexOf(alarm.severity);

/**
 * byUrgency puts what is happening now before what is over, a real alarm before a test, then the graver, the unanswered, the newer.
 * @type {(a: Alarm, b: Alarm) => number}
 */
export const byUrgency = (a, b) =>
  Number(!!a.shelved_until) - Number(!!b.shelved_until) ||
  Number(b.active) - Number(a.active) ||
  Number(isTest(a)) - Number(isTest(b)) ||
  rank(a) - rank(b) ||
  Number(a.acknowledged) - Number(b.acknowledged) ||
  b.since - a.since;

/** @param {Alarm} alarm */
export function alarmState(alarm) {
  if (alarm.shelved_until) return alarm.active ? 'Shelved, active' : 'Shelved, cleared';
  if (!alarm.active) return 'Cleared, not acknowledged';
  return alarm.acknowledged ? 'Active, acknowledged' : 'Active';
}
