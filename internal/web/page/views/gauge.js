// The zero and the shunt calibration of a strain gauge.
import {load, post} from '../api.js';
import {h} from '../dom.js';
import {date, figure, fixed, precise, signed, stamp, withUnit} from '../format.js';
import {badge, listed, table, when} from '../parts.js';
import {extent, plot} from '../plot.js';
import {ask, formNumber, pick} from './ask.js';

/** @import {Calibration, Signal, Standstill} from '#api' */
/** @import {Child} from '../dom.js' */

/** @param {Signal} s */
export function gaugePanel(s) {
  const [shaft, section] = s.id.split('/');
  return h(
    'div.columns',
    h(
      'div.calibrations',
      h(
        'header',
        h('h4', 'Zero and shunt'),
        h('button.zero', {type: 'button', onclick: () => takeZero(s.id)}, 'Take a zero'),
        s.takes_shunt && h('button.shunt', {type: 'button', onclick: () => takeShunt(s.id)}, 'Take a shunt reading'),
      ),
      listed(load('calibrations', {shaft, section, limit: 6}, 5), 'None has been taken.', ([last, ...earlier]) => [
        latest(last),
        earlier.length > 0 &&
          table(
            [
              ['Earlier, UTC', c => when(c.time)],
              ['What', c => (c.shunt ? 'Shunt' : 'Zero')],
              ['#Raw', c => precise(c.raw)],
              ['By', c => [c.by, c.note && `: ${c.note}`]],
            ],
            earlier,
          ),
      ]),
    ),
    h(
      'div.standstills',
      h('header', h('h4', 'The reading at each standstill')),
      listed(load('standstills', {shaft, section, limit: 200}, 5), 'None has been read yet.', standstills),
    ),
  );
}

const spanField = () =>
  pick('Average the last', 'span_s', [
    [10, '10 seconds'],
    [5, '5 seconds'],
    [30, '30 seconds'],
    [60, '60 seconds'],
  ]);

/** @param {string} signal */
const takeZero = signal =>
  ask({
    heading: 'Take a zero',
    about: () => h('p', 'The shaft must be stopped, with the turning gear and the brake released.'),
    fields: spanField(),
    send: (by, form) => post('signals/zero', {signal, span_s: formNumber(form, 'span_s'), ...by}),
  });

/** @type {(label: string, name: string, value?: number) => Child} */
const ohms = (label, name, value) =>
  h('label', label, h('input', {name, type: 'number', min: 1, step: 'any', required: true, value}));

/** @param {string} signal */
const takeShunt = signal =>
  ask({
    heading: 'Take a shunt reading',
    about: () => h('p', 'Take a zero first. Then switch the resistor in, and wait for as long as you will average.'),
    fields: [spanField(), ohms('Shunt resistor, Ω', 'resistor_ohm'), ohms('One gauge, Ω', 'gauge_ohm', 350)],
    send: (by, form) =>
      post('signals/shunt', {
        signal,
        span_s: formNumber(form, 'span_s'),
        resistor_ohm: formNumber(form, 'resistor_ohm'),
        gauge_ohm: formNumber(form, 'gauge_ohm'),
        ...by,
      }),
  });

/** @param {Calibration} c */
const latest = c =>
  h(
    'div.latest',
    h('p', h('b', c.shunt ? 'Shunt reading' : 'Zero'), ` by ${c.by}, ${stamp(c.time)} UTC`, c.note && `: ${c.note}`),
    h(
      'p.note',
      `The mean of ${fixed(c.span_s)} s was ${precise(c.raw)}, with a standard deviation of ${figure(c.std_dev)}. `,
      c.shunt
        ? `It changes the scale by ${signed(c.scale_change_percent, 1)} %.`
        : `The vessel file made that ${withUnit(figure(c.torque_knm), 'kN·m')}.`,
    ),
    (c.warnings ?? []).map(text => h('p.similar', text)),
    h('p', "Write this under the section's ", h('code', 'sensor'), ', and reload the daemon:'),
    h('pre.keys', (c.keys ?? []).join('\n')),
  );

/** @param {Standstill[]} newestFirst */
function standstills(newestFirst) {
  const all = [...newestFirst].reverse();
  const every = Math.ceil(all.length / 3);
  return [
    all.length > 1 &&
      plot(
        'The torque shown at each standstill',
        {
          range: [-0.5, all.length - 0.5],
          label: 'standstill',
          ticks: all.flatMap((r, i) => (i % every === 0 ? [[i, date(r.time)]] : [])),
        },
        {range: extent([0, ...all.map(r => r.torque_knm)]), label: 'kN·m'},
        ({x, y, path}) => [
          h('path.thread', {d: path(all.map((r, i) => [i, r.torque_knm]))}),
          all.map((r, i) => h('circle.present', {class: r.drifted && 'warning', cx: x(i), cy: y(r.torque_knm), r: 4})),
        ],
      ),
    table(
      [
        ['Time, UTC', r => when(r.time)],
        ['#Raw', r => precise(r.raw)],
        ['#Torque', r => withUnit(figure(r.torque_knm), 'kN·m')],
        ['#Of rated', r => [r.drifted && badge('warning', 'Drifted'), ' ', withUnit(signed(r.rated_percent, 1), '%')]],
      ],
      newestFirst.slice(0, 4),
    ),
  ];
}
