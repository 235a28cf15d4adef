// The results of a series in test order, where they are entered, corrected and withdrawn.
import {post} from '../api.js';
import {formText, h} from '../dom.js';
import {sentence, title, withUnit} from '../format.js';
import {badge, card, empty, table, when} from '../parts.js';
import {ask, pick} from './ask.js';
import {button, field, NUMBER, numberIn} from './fields.js';

/** @import {SpecimenRow, Staircase} from '#api' */

/** @param {boolean} failed */
const outcome = failed => (failed ? 'Failed' : 'Run-out');

/** @type {(s: Staircase, row?: SpecimenRow) => {series: string, at?: {specimen: string, stress: number}}} */
const place = (s, row) => ({series: s.series ?? '', at: row && {specimen: row.specimen, stress: row.stress}});

/** @param {Staircase} s */
export function resultsCard(s) {
  const rows = s.rows ?? [];
  return card(
    '.specimens',
    `${title(s.series)}: results`,
    button('Enter a result', () => edit(s, 'enter'), {class: 'primary enter'}),
    !!s.refused?.length && refused(s),
    rows.length === 0
      ? empty('No result yet.')
      : table(
          [
            ['#Row', r => rows.indexOf(r) + 1],
            ['Specimen', r => r.specimen],
            ['#Level', r => withUnit(String(r.stress), s.unit)],
            ['Outcome', r => (r.withdrawn ? badge(null, 'Withdrawn') : outcome(r.failed))],
            ['', r => (r.replaced ? [badge('warning', 'Came twice'), ` It replaced ${r.replaced}.`] : r.remark)],
            ['', r => actions(s, r)],
          ],
          rows,
          r => ({'data-specimen': r.specimen, class: r.withdrawn && 'struck'}),
        ),
  );
}

/** @type {(s: Staircase, r: SpecimenRow) => import('../dom.js').Child} */
const actions = (s, r) =>
  h(
    'div.actions',
    r.replaced && button('Keep both', () => separate(s, r), {class: 'separate'}),
    button(r.withdrawn ? 'Restore' : r.replaced ? 'Confirm' : 'Correct', () => edit(s, 'correct', r), {
      class: 'correct',
    }),
    !r.withdrawn && button('Withdraw', () => withdraw(s, r), {class: 'withdraw'}),
    button('Enter before', () => edit(s, 'enter', r), {class: 'before'}),
  );

/** @param {Staircase} s */
const refused = s =>
  h(
    'div.notice.warning.refused',
    h('b', 'These messages from the test rig gave no result. Enter them by hand, or send them again.'),
    table(
      [
        ['Arrived, UTC', r => when(r.time)],
        ['Message', r => r.message],
        ['Cause', r => sentence(r.cause)],
      ],
      s.refused ?? [],
    ),
    button('Clear this list', () =>
      ask({
        heading: 'Clear the list',
        about: () => null,
        send: signed => post('specimens/dismiss', {...signed, ...place(s)}),
      }),
    ),
  );

/**
 * @param {Staircase} s
 * @param {'enter' | 'correct'} action
 * @param {SpecimenRow} [row] The row to correct, or to enter a result in front of.
 */
function edit(s, action, row) {
  const old = action === 'correct' ? row : undefined;
  const levels = old ?? (row ? undefined : {stress: s.next_level});
  /** @type {[string, string][]} */
  const outcomes = [
    ['true', outcome(true)],
    ['false', outcome(false)],
  ];
  ask({
    heading: old ? 'Save the result' : 'Enter the result',
    about: () =>
      h(
        'p.note',
        old ? 'It keeps its place.' : row ? `It goes before specimen ${row.specimen}.` : 'It goes at the end.',
      ),
    fields: [
      field('Specimen', 'specimen', {required: true, maxlength: 64, value: old?.specimen}),
      field(`Level, ${s.unit}`, 'stress', {...NUMBER, required: true, value: levels?.stress}),
      // A new result has no outcome until one is chosen.
      pick('Outcome', 'failed', old ? (old.failed ? outcomes : outcomes.reverse()) : [['', 'Choose…'], ...outcomes]),
    ],
    send: (signed, form) => {
      const failed = formText(form, 'failed');
      if (!failed) throw new Error('choose the outcome');
      const result = {
        specimen: formText(form, 'specimen'),
        stress: numberIn(form, 'stress'),
        failed: failed === 'true',
      };
      return post(`specimens/${action}`, {...signed, ...place(s, row), ...result});
    },
  });
}

/** @type {(s: Staircase, row: SpecimenRow) => void} */
const withdraw = (s, row) =>
  ask({
    heading: 'Withdraw the result',
    about: () =>
      h('p.note', `Specimen ${row.specimen} will no longer count. It stays in the table, and can be restored.`),
    needsReason: true,
    send: signed => post('specimens/withdraw', {...signed, ...place(s, row)}),
  });

/** @type {(s: Staircase, row: SpecimenRow) => void} */
const separate = (s, row) =>
  ask({
    heading: 'Keep both',
    about: () =>
      h('p.note', `Specimen ${row.specimen} goes back to ${row.replaced}. The later result takes its own place.`),
    fields: field('Name of the later specimen', 'specimen', {required: true, maxlength: 64}),
    send: (signed, form) =>
      post('specimens/separate', {...signed, ...place(s, row), specimen: formText(form, 'specimen')}),
  });
