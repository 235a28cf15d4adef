// A value that does not exist is always a dash, never 0.
export const DASH = '—';

export function fixed(value, digits = 0) {
  if (!Number.isFinite(value)) return DASH;
  const text = Math.abs(value).toFixed(digits);
  const grouped = Math.abs(value) < 9999.5 ? text : text.replace(/\d(?=(\d{3})+(\.|$))/g, '$&\u202f');
  return (value < 0 && Number(text) !== 0 ? '−' : '') + grouped;
}

// figure keeps about three significant digits.
export function figure(value) {
  if (!Number.isFinite(value)) return DASH;
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e9)) return value.toExponential(1).replace('e+', 'e');
  return fixed(value, size === 0 ? 0 : Math.max(0, 2 - Math.floor(Math.log10(size))));
}

export const signed = (value, digits) => (value >= 0.5 * 10 ** -digits ? '+' : '') + fixed(value, digits);
export const withUnit = (text, unit) => (text === DASH || !unit ? text : `${text}\u00a0${unit}`);

export const speedRange = (range, between = '–') => `${+range.from_rpm.toFixed(1)}${between}${+range.to_rpm.toFixed(1)}`;

// Times are UTC, as in the ship's logs: ship's time changes from day to day.
const iso = seconds => new Date(seconds * 1000).toISOString();
export const clock = seconds => (seconds == null ? DASH : iso(seconds).slice(11, 19));
export const date = seconds => (seconds == null ? DASH : iso(seconds).slice(0, 10));
export const stamp = seconds => (seconds == null ? DASH : `${date(seconds)}\u00a0\u00a0${clock(seconds)}`);

export function duration(seconds) {
  if (!Number.isFinite(seconds)) return DASH;
  if (seconds < 120) return withUnit(fixed(seconds), 's');
  if (seconds < 7200) return withUnit(fixed(seconds / 60), 'min');
  if (seconds < 172800) return withUnit(fixed(seconds / 3600, 1), 'h');
  return withUnit(fixed(seconds / 86400), 'days');
}

export function bytes(count) {
  if (!Number.isFinite(count)) return DASH;
  return count < 1e9 ? withUnit(figure(count / 1e6), 'MB') : withUnit(figure(count / 1e9), 'GB');
}

// words turns an id such as stern_tube into "stern tube".
export const words = id => (id ?? '').replaceAll('_', ' ');
export const sentence = text => (text ? text[0].toUpperCase() + text.slice(1) : '');
export const title = id => sentence(words(id));
export const plural = (count, noun) => `${count} ${noun}${count === 1 ? '' : 's'}`;
