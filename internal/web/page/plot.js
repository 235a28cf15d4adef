// Charts with plain numeric axes, as SVG so that the style sheet colours them.
import {h, render} from './dom.js';
import {exists, fixed} from './format.js';

/** @import {Child} from './dom.js' */
/** @import {MaybeNumber} from './format.js' */

/**
 * @typedef {[from: number, to: number]} Range
 * @typedef {[value: number, text: string]} Tick
 * @typedef {[x: number, y: MaybeNumber]} Point
 */

/**
 * @typedef {object} Axis
 * @property {Range} range
 * @property {string} label
 * @property {boolean} [whole] The ticks are whole numbers.
 * @property {Tick[]} [ticks] These ticks replace the automatic ones.
 */

/**
 * Scales turns values into pixels. It also gives the edges of the plotting area and the size of the font.
 * @typedef {object} Scales
 * @property {(value: number) => number} x
 * @property {(value: number) => number} y
 * @property {(points: Point[]) => string} path
 * @property {number} left
 * @property {number} right
 * @property {number} top
 * @property {number} bottom
 * @property {number} em
 */

/**
 * step returns 1, 2 or 5 times a power of ten that cuts span into at most count parts.
 * @param {number} span
 * @param {number} count
 */
export function step(span, count) {
  const power = 10 ** Math.floor(Math.log10(span / count));
  return power * ([1, 2, 5].find(m => span / (m * power) <= count) ?? 10);
}

/** @param {number} value */
export const roundUp = value => Math.ceil(value / step(value, 12)) * step(value, 12);

/**
 * @param {Range} range
 * @param {number} count
 */
export function ticks([from, to], count, least = 0) {
  const size = Math.max(least, step(to - from, Math.max(2, count)));
  const digits = Math.max(0, -Math.floor(Math.log10(size)));
  /** @type {Tick[]} */
  const found = [];
  for (let i = Math.ceil(from / size - 1e-9); i * size <= to + size * 1e-9; i++)
    found.push([i * size, fixed(i * size, digits)]);
  return found;
}

/**
 * extent returns a range that holds the values with a margin, and is never empty.
 * @param {MaybeNumber[]} values
 * @returns {Range}
 */
export function extent(values, margin = 0.08) {
  const finite = values.filter(exists);
  if (finite.length === 0) return [0, 1];
  const low = finite.reduce((a, b) => Math.min(a, b));
  const high = finite.reduce((a, b) => Math.max(a, b));
  const pad = (high - low || Math.abs(high) || 1) * margin;
  return [low === 0 ? 0 : low - pad, high + pad];
}

/**
 * plot draws the axes, and on them the marks.
 * @param {string} description
 * @param {Axis} xAxis
 * @param {Axis} yAxis
 * @param {(scales: Scales) => Child} marks
 */
export function plot(description, xAxis, yAxis, marks) {
  return h('div.plot', {
    draw(el) {
      const width = el.clientWidth;
      const height = el.clientHeight;
      const em = parseFloat(getComputedStyle(el).fontSize);
      const left = 3.2 * em;
      const right = width - 1.6 * em;
      const top = 1.8 * em;
      const bottom = height - 2.9 * em;
      if (right <= left || bottom <= top) return;
      /** @type {(range: Range, start: number, end: number) => (value: number) => number} */
      const scale =
        ([from, to], start, end) =>
        value =>
          +(start + (end - start) * Math.min(1, Math.max(0, (value - from) / (to - from)))).toFixed(1);
      const x = scale(xAxis.range, left, right);
      const y = scale(yAxis.range, bottom, top);
      /**
       * A point with no y breaks the line.
       * @param {Point[]} points
       */
      const path = points =>
        points
          .map(([px, py], i) => (py == null ? '' : `${points[i - 1]?.[1] == null ? 'M' : 'L'}${x(px)} ${y(py)}`))
          .join('');
      render(
        el,
        h(
          'svg',
          {width, height, role: 'img', 'aria-label': description},
          h(
            'g',
            (yAxis.ticks ?? ticks(yAxis.range, (bottom - top) / (2.4 * em))).map(([value, text]) => [
              h('line.grid', {x1: left, x2: right, y1: y(value), y2: y(value)}),
              h('text.end', {x: left - 0.5 * em, y: y(value) + 0.35 * em}, text),
            ]),
          ),
          h(
            'g',
            (xAxis.ticks ?? ticks(xAxis.range, (right - left) / (3.4 * em), xAxis.whole ? 1 : 0)).map(([value, text]) =>
              h('text.middle', {x: x(value), y: bottom + 1.3 * em}, text),
            ),
          ),
          h('line.axis', {x1: left, x2: right, y1: bottom, y2: bottom}),
          h('text', {x: 0, y: 0.9 * em}, yAxis.label),
          h('text.end', {x: right, y: height - 0.3 * em}, xAxis.label),
          h('g', marks({x, y, path, left, right, top, bottom, em})),
        ),
      );
    },
  });
}
