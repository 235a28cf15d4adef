/** @typedef {number | null | undefined} MaybeNumber */

// A value that does not exist is always a dash, never 0.
export const DASH = '—';

/**
 * @param {MaybeNumber} value
 * @returns {value is number}
 */
export const exists = value => Number.isFinite(value);

/** @param {MaybeNumber} value */
export function fixed(value, digits = 0) {
  if (!exists(value)) return DASH;
  const text = Math.abs(value).toFixed(digits);
  const grouped = Math.abs(value) < 9999.5 ? text : text.replace(/\d(?=(\d{3})+(\.|$))/g, '$&\u202f');
  return (value < 0 && Number(text) !== 0 ? '−' : '') + grouped;
}

/**
 * figure keeps about three significant digits.
 * @param {MaybeNumber} value
 */
export function figure(value) {
  if (!exists(value)) return DASH;
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e9)) return value.toExponential(1).replace('e+', 'e');
  return fixed(value, size === 0 ? 0 : Math.max(0, 2 - Math.floor(Math.log10(size))));
}

/**
 * precise keeps six significant digits, for a raw reading whose zero may be a small part of it.
 * @param {MaybeNumber} value
 */
export const precise = value =>
  exists(value) ? fixed(value, Math.min(9, Math.max(0, 5 - Math.floor(Math.log10(Math.abs(value) || 1))))) : DASH;

/** @type {(value: MaybeNumber, digits: number) => string} */
export const signed = (value, digits) =>
  (exists(value) && value >= 0.5 * 10 ** -digits ? '+' : '') + fixed(value, digits);

/** @type {(text: string, unit?: string) => string} */
export const withUnit = (text, unit) => (text === DASH || !unit ? text : `${text}\u00a0${unit}`);

/** @param {{from_rpm: number, to_rpm: number}} range */
export const speedRange = (range, between = '–') =>
  `${+range.from_rpm.toFixed(1)}${between}${+range.to_rpm.toFixed(1)}`;

/**
 * Times are UTC, as in the ship's logs: ship's time changes from day to day.
 * @param {number} seconds
 */
const iso = seconds => new Date(seconds * 1000).toISOString();

/** @param {MaybeNumber} seconds */
export const clock = seconds => (seconds == null ? DASH : iso(seconds).slice(11, 19));

/** @param {MaybeNumber} seconds */
export const date = seconds => (seconds == null ? DASH : iso(seconds).slice(0, 10));

/** @param {MaybeNumber} seconds */
export const stamp = seconds => (seconds == null ? DASH : `${date(seconds)}\u00a0\u00a0${clock(seconds)}`);

/** @param {MaybeNumber} seconds */
export function duration(seconds) {
  if (!exists(seconds)) return DASH;
  if (seconds < 120) return withUnit(fixed(seconds), 's');
  if (seconds < 7200) return withUnit(fixed(seconds / 60), 'min');
  if (seconds < 172800) return withUnit(fixed(seconds / 3600, 1), 'h');
  return withUnit(fixed(seconds / 86400), 'days');
}

/** @param {MaybeNumber} count */
export function bytes(count) {
  if (!exists(count)) return DASH;
  return count < 1e9 ? withUnit(figure(count / 1e6), 'MB') : withUnit(figure(count / 1e9), 'GB');
}

/**
 * words turns an id such as stern_tube into "stern tube".
 * @param {string | undefined} id
 */
export const words = id => (id ?? '').replaceAll('_', ' ');

/** @param {string | undefined} text */
export const sentence = text => (text ? text[0].toUpperCase() + text.slice(1) : '');

/** @param {string | undefined} id */
export const title = id => sentence(words(id));

/** @type {(count: number, noun: string) => string} */
export const plural = (count, noun) => `${count} ${noun}${count === 1 ? '' : 's'}`;
