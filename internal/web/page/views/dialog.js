// Asks who is acting on an alarm, and sends the action.
import {expire, post} from '../api.js';
import {h, recall, remember, render} from '../dom.js';
import {poll} from '../feed.js';
import * as horn from '../horn.js';
import {alarmID, alarmName, alarmPlace} from './naming.js';

// The last name is offered for one watch. After that it is probably somebody else's.
const WATCH_MS = 4 * 3600 * 1000;
const SHELF_TIMES = [[900, '15 minutes'], [3600, '1 hour'], [14400, '4 hours'], [43200, '12 hours'], [86400, '24 hours']];

export function acknowledge(alarms) {
  horn.silence();
  ask('acknowledge', 'Acknowledge', alarms, 'An alarm stays on show until its cause has cleared.');
}

export const shelve = alarm => ask('shelve', 'Shelve', [alarm], 'It will not sound until the time is up. It is still recorded.',
  h('label', 'For', h('select', {name: 'for_s'}, SHELF_TIMES.map(([seconds, text]) => h('option', {value: seconds}, text)))));

export const unshelve = alarm => ask('unshelve', 'Take off the shelf', [alarm], 'It can sound again at once.');

let opened = 0;

function ask(action, heading, alarms, explanation, extra) {
  const dialog = document.getElementById('dialog'), key = ++opened;
  const name = Date.now() - Number(recall('operator_at')) < WATCH_MS ? recall('operator') : '';

  async function submit(event) {
    event.preventDefault();
    const form = Object.fromEntries(new FormData(event.target));
    show({busy: true});
    // One that is refused does not hold up the others, and only it is left in the dialog.
    const refused = new Map();
    for (const alarm of alarms) {
      await post(`alarms/${action}`, {alarm: alarmID(alarm), since: alarm.since, by: form.by, note: form.note, for_s: form.for_s && Number(form.for_s)})
        .catch(error => refused.set(alarm, error.message));
    }
    alarms = [...refused.keys()];
    remember('operator', form.by);
    remember('operator_at', Date.now());
    expire();
    poll();
    if (key !== opened) return;
    if (refused.size > 0) show({error: [...new Set(refused.values())].join('; ')});
    else dialog.close();
  }

  const show = ({busy, error}) => render(dialog, h('form', {key, onsubmit: submit},
    h('h2', {id: 'dialog-title'}, heading),
    h('ul', alarms.map(a => h('li', h('b', alarmName(a)), ' ', alarmPlace(a)))),
    h('p.note', explanation),
    h('label', 'Your name', h('input', {name: 'by', required: true, maxlength: 80, autocomplete: 'off', value: name})),
    extra,
    h('label', action === 'shelve' ? 'Reason' : 'Note (optional)', h('input', {name: 'note', maxlength: 500, autocomplete: 'off'})),
    error && h('p.failed', {role: 'alert'}, `Not done: ${error}.`),
    h('div.actions',
      h('button', {type: 'button', onclick: () => dialog.close()}, 'Cancel'),
      h('button.primary', {type: 'submit', disabled: busy}, heading))));

  show({});
  dialog.showModal();
  dialog.querySelector('[name=by]').select();
}
