// Fields for what the fitter and the test engineer type.
import {formText, h} from '../dom.js';

/** @import {Child, Props} from '../dom.js' */

/**
 * A number is typed as text, because a number field drops a decimal comma in some languages and so reads 0,25 as 25.
 * @type {Props}
 */
export const NUMBER = {pattern: '\\s*[+\\-]?(\\d+[.,]?\\d*|[.,]\\d+)\\s*', title: 'A number, such as 0.25', size: 7};

/** @type {(label: string, name: string, props?: Props) => Child} */
export const field = (label, name, props = {}) => h('label', label, h('input', {name, autocomplete: 'off', ...props}));

/**
 * parseNumber returns undefined for an empty field, which is never taken for 0.
 * @param {string | undefined} text
 */
export function parseNumber(text) {
  if (!text?.trim()) return undefined;
  const value = Number(text.replace(',', '.'));
  if (!Number.isFinite(value)) throw new Error(`"${text}" is not a number`);
  return value;
}

/** @type {(form: HTMLFormElement, name: string) => number | undefined} */
export const numberIn = (form, name) => parseNumber(formText(form, name));

/** @type {(label: string, onclick: () => unknown, props?: Props) => Child} */
export const button = (label, onclick, props = {}) => h('button', {type: 'button', onclick, ...props}, label);
