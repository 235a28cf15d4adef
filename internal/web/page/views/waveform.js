// The stress around an alarm's raising, and around its worst reading.
import {load, url} from '../api.js';
import {h} from '../dom.js';
import {duration, stamp, words} from '../format.js';
import {card, empty, loaded} from '../parts.js';
import {columnsOf, timeplot} from '../timeplot.js';
import {alarmID, alarmName} from './naming.js';

/** @import {Alarm, Capture} from '#api' */

/**
 * @param {Alarm} alarm
 * @param {() => void} close
 */
export function waveform(alarm, close) {
  const query = {alarm: alarmID(alarm), since: alarm.since};
  const captures = load('captures', query, 5);
  return h(
    'div',
    {id: 'waveform'},
    card(
      '',
      `${alarmName(alarm)}: ${words(alarm.shaft)}, ${stamp(alarm.since)} UTC`,
      [
        !!captures.data?.records?.length &&
          h('a.button', {href: url('captures', {...query, format: 'csv'}), download: ''}, 'Download CSV'),
        h('button', {type: 'button', onclick: close}, 'Close'),
      ],
      loaded(captures, ({records, worst}) =>
        !records?.length
          ? empty('No waveform is stored for this alarm. One appears a few cycles after an alarm on a turning shaft.')
          : [
              h(
                'div.columns',
                records.map(c => capturePlots(c, alarm, 'When it was raised')),
                worst && capturePlots(worst, alarm, `At its worst, ${duration(worst.time - alarm.since)} later`),
              ),
              h(
                'p.note',
                'The time is in seconds from the alarm. The amplitude is half the swing of a cycle, without the mean stress. Drag to zoom; double-click to zoom out.',
              ),
            ],
      ),
    ),
  );
}

/**
 * @param {Capture} capture
 * @param {Alarm} alarm
 * @param {string} heading
 */
function capturePlots(capture, alarm, heading) {
  const shiftS = capture.time - alarm.since;
  const times = (capture.offsets_s ?? []).map(offsetS => shiftS + offsetS);
  const source = `${capture.alarm} ${capture.time} ${capture.section}`;
  const wave = () => {
    const steps = times
      .slice(1)
      .map((time, i) => time - times[i])
      .sort((a, b) => a - b);
    const rows = times.map((time, i) => ({time, stress: capture.stress_mpa?.[i]}));
    return columnsOf(rows, [r => r.stress], () => 8 * steps[steps.length >> 1]);
  };
  // Each cycle is drawn as a level from its start to just before its end.
  const levels = () =>
    columnsOf(
      (capture.cycles ?? []).flatMap(cycle => [
        {time: shiftS + cycle.from_s, cycle, gapS: Infinity},
        {time: shiftS + cycle.to_s - 0.001, cycle, gapS: 0.01},
      ]),
      [r => r.cycle.amplitude_mpa, r => r.cycle.tau1_mpa, r => r.cycle.tau2_mpa],
      r => r.gapS,
    );
  return h(
    'div.capture',
    h('h3', heading),
    timeplot(source, wave, {
      label: 'MPa',
      seconds: true,
      signed: true,
      series: [{label: `Stress, ${words(capture.shaft)} · ${words(capture.section)}`, colour: 'data', width: 1.5}],
    }),
    !!capture.cycles?.length &&
      timeplot(source, levels, {
        label: 'MPa',
        seconds: true,
        series: [
          {label: 'Amplitude', colour: 'data'},
          {label: 'τ1', colour: 'tau1', width: 1.5},
          {label: 'τ2', colour: 'tau2', width: 1.5, dash: [8, 4]},
        ],
      }),
  );
}
