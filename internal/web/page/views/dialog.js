// Asks who is acting on an alarm, and sends the action.
import {expire, messageOf, post} from '../api.js';
import {formText, h, recall, remember, render} from '../dom.js';
import {poll} from '../feed.js';
import * as horn from '../horn.js';
import {alarmID, alarmName, alarmPlace} from './naming.js';

/** @import {Alarm} from '#api' */
/** @import {Child, FormSubmission} from '../dom.js' */

// The last name is offered for one watch. After that it is probably somebody else's.
const WATCH_MS = 4 * 3600 * 1000;
const SHELF_TIMES = [
  [900, '15 minutes'],
  [3600, '1 hour'],
  [14400, '4 hours'],
  [43200, '12 hours'],
  [86400, '24 hours'],
];

/** @param {Alarm[]} alarms */
export function acknowledge(alarms) {
  horn.silence();
  ask('acknowledge', 'Acknowledge', alarms, 'An alarm stays on show until its cause has cleared.');
}

/** @param {Alarm} alarm */
export const shelve = alarm =>
  ask(
    'shelve',
    'Shelve',
    [alarm],
    'It will not sound until the time is up. It is still recorded.',
    h(
      'label',
      'For',
      h(
        'select',
        {name: 'for_s'},
        SHELF_TIMES.map(([seconds, text]) => h('option', {value: seconds}, text)),
      ),
    ),
  );

/** @param {Alarm} alarm */
export const unshelve = alarm => ask('unshelve', 'Take off the shelf', [alarm], 'It can sound again at once.');

let opened = 0;

/**
 * @param {'acknowledge' | 'shelve' | 'unshelve'} action
 * @param {string} heading
 * @param {Alarm[]} alarms
 * @param {string} explanation
 * @param {Child} [extra]
 */
function ask(action, heading, alarms, explanation, extra) {
  const dialog = /** @type {HTMLDialogElement} */ (document.getElementById('dialog'));
  const key = ++opened;
  const name = Date.now() - Number(recall('operator_at')) < WATCH_MS ? recall('operator') : '';

  /** @param {FormSubmission} event */
  async function submit(event) {
    event.preventDefault();
    const by = formText(event.target, 'by') ?? '';
    const note = formText(event.target, 'note');
    const forS = Number(formText(event.target, 'for_s'));
    show({busy: true});
    /**
     * One that is refused does not hold up the others, and only it is left in the dialog.
     * @type {Map<Alarm, string>}
     */
    const refused = new Map();
    for (const alarm of alarms) {
      const body = {alarm: alarmID(alarm), since: alarm.since, by, note};
      try {
        await (action === 'shelve' ? post('alarms/shelve', {...body, for_s: forS}) : post(`alarms/${action}`, body));
      } catch (error) {
        refused.set(alarm, messageOf(error));
      }
    }
    alarms = [...refused.keys()];
    remember('operator', by);
    remember('operator_at', String(Date.now()));
    expire();
    poll();
    if (key !== opened) return;
    if (refused.size > 0) show({error: [...new Set(refused.values())].join('; ')});
    else dialog.close();
  }

  /** @param {{busy?: boolean, error?: string}} progress */
  const show = ({busy, error}) =>
    render(
      dialog,
      h(
        'form',
        {key, onsubmit: submit},
        h('h2', {id: 'dialog-title'}, heading),
        h(
          'ul',
          alarms.map(a => h('li', h('b', alarmName(a)), ' ', alarmPlace(a))),
        ),
        h('p.note', explanation),
        h(
          'label',
          'Your name',
          h('input', {name: 'by', required: true, maxlength: 80, autocomplete: 'off', value: name}),
        ),
        extra,
        h(
          'label',
          action === 'shelve' ? 'Reason' : 'Note (optional)',
          h('input', {name: 'note', maxlength: 500, autocomplete: 'off'}),
        ),
        error && h('p.failed', {role: 'alert'}, `Not done: ${error}.`),
        h(
          'div.actions',
          h('button', {type: 'button', onclick: () => dialog.close()}, 'Cancel'),
          h('button.primary', {type: 'submit', disabled: busy}, heading),
        ),
      ),
    );

  show({});
  dialog.showModal();
  /** @type {HTMLInputElement} */ (dialog.querySelector('[name=by]')).select();
}
