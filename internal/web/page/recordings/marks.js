// The dialogs that make a run or an exclusion out of a marked stretch.
import {messageOf} from '../api.js';
import {formText, h, render} from '../dom.js';
import {title} from '../format.js';
import {send} from './server.js';
import {overlap, rangeOfRun} from './sight.js';

/** @import {Child, FormSubmission, Props} from '../dom.js' */
/** @import {Range} from '../plot.js' */
/** @import {RunState, State} from './types.js' */

let opened = 0;

/**
 * ask shows a form until it is cancelled or its action is done.
 * @param {string} heading
 * @param {Child} fields
 * @param {(form: HTMLFormElement) => Promise<void>} act
 */
function ask(heading, fields, act) {
  const dialog = /** @type {HTMLDialogElement} */ (document.getElementById('dialog'));
  const key = ++opened;

  /** @param {FormSubmission} event */
  async function submit(event) {
    event.preventDefault();
    show({busy: true});
    try {
      await act(event.target);
      if (key === opened) dialog.close();
    } catch (error) {
      if (key === opened) show({error: messageOf(error)});
    }
  }

  /** @param {{busy?: boolean, error?: string}} progress */
  const show = ({busy, error}) =>
    render(
      dialog,
      h(
        'form',
        {key, onsubmit: submit},
        h('h2', {id: 'dialog-title'}, heading),
        fields,
        error && h('p.failed', {role: 'alert'}, `Not done: ${error}.`),
        h(
          'div.actions',
          h('button', {type: 'button', onclick: () => dialog.close()}, 'Cancel'),
          h('button.primary', {type: 'submit', disabled: busy}, 'Judge again'),
        ),
      ),
    );

  show({});
  dialog.showModal();
}

/** @type {(label: string, name: string, value: string | number | null, props?: Props) => Child} */
const field = (label, name, value, props) =>
  h('label', label, h('input', {name, value, autocomplete: 'off', ...props}));

/** @type {(label: string, name: string, value: number | null, props?: Props) => Child} */
const numberField = (label, name, value, props) => field(label, name, value, {type: 'number', step: 'any', ...props});

/** @type {(form: HTMLFormElement, name: string) => number | null} */
const formNumber = (form, name) => (formText(form, name) ? Number(formText(form, name)) : null);

/**
 * @param {State} state
 * @param {number} recording
 * @param {Range} range
 */
export const markExclusion = (state, recording, [from, to]) =>
  ask(
    'Exclude a stretch',
    [
      h('p.note', 'The stretch is not judged. The report lists it with your reason.'),
      field('Reason', 'reason', '', {required: true, maxlength: 300}),
      h(
        'div.fields',
        numberField('From, s', 'from_s', from, {required: true}),
        numberField('To, s', 'to_s', to, {required: true}),
      ),
    ],
    form =>
      send('exclusion', {
        revision: state.revision,
        recording,
        reason: formText(form, 'reason') ?? '',
        from_s: formNumber(form, 'from_s'),
        to_s: formNumber(form, 'to_s'),
      }),
  );

/**
 * markRun gives a stretch to the run that it overlaps, because no sample may count twice. Elsewhere it makes a new run.
 * @param {State} state
 * @param {number} recording
 * @param {Range} range
 */
export function markRun(state, recording, range) {
  const stretch = {recording, from_s: range[0], to_s: range[1]};
  const old = state.runs.find(run => run.recording === recording && overlap(rangeOfRun(state, run), range));
  if (old) return editRun(state, {...old, ...stretch});
  let number = state.runs.length + 1;
  while (state.runs.some(run => run.id === `run_${number}`)) number++;
  return askRun(state, '', {id: `run_${number}`, condition: '', load_percent: null, ...stretch});
}

/** @type {(state: State, run: RunState) => void} */
export const editRun = (state, run) => askRun(state, run.id, run);

/**
 * @param {State} state
 * @param {string} replaces
 * @param {Omit<RunState, 'exclude' | 'verdict'>} run
 */
const askRun = (state, replaces, run) =>
  ask(
    replaces ? `Change run ${replaces}` : 'New run',
    [
      h(
        'p.note',
        'What lies in no run is not judged, and its exclusions are removed. An empty time is the start or the end of the recording.',
      ),
      field('Name', 'id', run.id, {required: true, maxlength: 64}),
      h(
        'div.fields',
        h(
          'label',
          'Condition',
          h(
            'select',
            {name: 'condition'},
            ['', ...state.conditions].map(value =>
              h('option', {value, selected: value === run.condition}, title(value) || 'As in the vessel file'),
            ),
          ),
        ),
        numberField('Load, % (optional)', 'load_percent', run.load_percent),
        numberField('From, s', 'from_s', run.from_s),
        numberField('To, s', 'to_s', run.to_s),
      ),
    ],
    form =>
      send('run', {
        revision: state.revision,
        replaces,
        recording: run.recording,
        id: formText(form, 'id') ?? '',
        condition: formText(form, 'condition') ?? '',
        load_percent: formNumber(form, 'load_percent'),
        from_s: formNumber(form, 'from_s'),
        to_s: formNumber(form, 'to_s'),
      }),
  );
