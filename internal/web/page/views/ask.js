// The dialog that asks who is doing something, and then does it.
import {expire, messageOf} from '../api.js';
import {formText, h, recall, remember, render} from '../dom.js';
import {refresh} from '../feed.js';

/** @import {Child, FormSubmission} from '../dom.js' */

// The last name is offered for one watch. After that it is probably somebody else's.
const WATCH_MS = 4 * 3600 * 1000;

/**
 * @typedef {object} Question
 * @property {string} heading It also names the button that sends the form.
 * @property {() => Child} about It is drawn again whenever the page is.
 * @property {Child} [fields]
 * @property {boolean} [needsReason] The note may not be left empty.
 * @property {(signed: {by: string, note: string}, form: HTMLFormElement) => Promise<unknown>} send
 * If it fails, the dialog stays open with the cause.
 * @property {() => void} [closed]
 */

const dialog = /** @type {HTMLDialogElement} */ (document.getElementById('dialog'));

let opened = 0;

/** @param {Question} question */
export function ask({heading, about, fields, needsReason, send, closed}) {
  const key = ++opened;
  const name = Date.now() - Number(recall('operator_at')) < WATCH_MS ? recall('operator') : '';
  let busy = false;
  let error = '';

  /** @param {FormSubmission} event */
  async function onsubmit(event) {
    event.preventDefault();
    const form = event.target;
    const signed = {by: formText(form, 'by') ?? '', note: formText(form, 'note') ?? ''};
    [busy, error] = [true, ''];
    show();
    try {
      await send(signed, form);
    } catch (failure) {
      error = messageOf(failure);
    }
    remember('operator', signed.by);
    remember('operator_at', String(Date.now()));
    expire();
    await refresh();
    busy = false;
    if (key !== opened) return;
    if (error) show();
    else dialog.close();
  }

  /** @type {(label: string, name: string, length: number, required?: boolean, value?: string | null) => Child} */
  const text = (label, name, maxlength, required, value) =>
    h('label', label, h('input', {name, maxlength, required, pattern: '.*\\S.*', autocomplete: 'off', value}));

  function show() {
    if (key !== opened) return;
    render(
      dialog,
      h(
        'form',
        {key, onsubmit},
        h('h2', {id: 'dialog-title'}, heading),
        h('div.about', about()),
        text('Your name', 'by', 80, true, name),
        fields,
        text(needsReason ? 'Reason' : 'Note (optional)', 'note', 500, needsReason),
        error && h('p.failed', {role: 'alert'}, `Not done: ${error}.`),
        h(
          'div.actions',
          h('button', {type: 'button', onclick: () => dialog.close()}, 'Cancel'),
          h('button.primary', {type: 'submit', disabled: busy}, heading),
        ),
      ),
    );
  }

  show();
  addEventListener('redraw', show);
  dialog.addEventListener(
    'close',
    () => {
      removeEventListener('redraw', show);
      closed?.();
    },
    {once: true},
  );
  dialog.showModal();
  /** @type {HTMLInputElement} */ (dialog.querySelector('[name=by]')).select();
}

/**
 * pick is a field with a list to choose from.
 * @param {string} label
 * @param {string} name
 * @param {[value: string | number, text: string][]} options The first is chosen at the start.
 */
export const pick = (label, name, options) =>
  h(
    'label',
    label,
    h(
      'select',
      {name},
      options.map(([value, text]) => h('option', {value}, text)),
    ),
  );

/** @type {(form: HTMLFormElement, name: string) => number} */
export const formNumber = (form, name) => Number(formText(form, name));
