// The curve of a jack-up, finished or not.
import {h} from '../dom.js';
import {figure, fixed} from '../format.js';
import {legend, reading} from '../parts.js';
import {extent, plot} from '../plot.js';

/** @import {JackupFit, JackupSample} from '#api' */
/** @import {Child} from '../dom.js' */
/** @import {MaybeNumber} from '../format.js' */
/** @import {LegendItem} from '../parts.js' */
/** @import {Axis, Point} from '../plot.js' */

/** @type {Record<string, string>} */
export const TONES = {pass: 'good', fail: 'alarm', inconclusive: 'warning'};

/**
 * @param {JackupSample[]} curve
 * @param {number} top
 * @param {JackupFit[]} fits
 * @param {MaybeNumber} [jackLoadKN]
 */
export function curvePlot(curve, top, fits, jackLoadKN) {
  /** @type {Point[]} */
  const points = curve.map(s => [s.lift_mm, s.load_kn]);
  const last = curve.at(-1);
  /** @type {(fit: JackupFit, liftMM: number) => Point} */
  const on = (fit, liftMM) => [liftMM, fit.intercept_kn + fit.slope_kn_mm * liftMM];
  /** @type {(i: 0 | 1, least: number, label: string) => Axis} */
  const axis = (i, least, label) => ({range: extent([0, least, ...points.map(p => Math.max(0, p[i] ?? 0))]), label});
  return plot('Jack load against lift', axis(0, 0.1, 'lift, mm'), axis(1, 1, 'jack load, kN'), ({x, y, path, em}) => [
    h('path.data', {d: path(points.slice(0, top + 1))}),
    h('path.second', {d: path(points.slice(top))}),
    fits.map(fit => [
      h('path.fit', {d: path([on(fit, 0), on(fit, fit.from_mm)])}),
      h('path.fit.used', {d: path([on(fit, fit.from_mm), on(fit, fit.to_mm)])}),
    ]),
    jackLoadKN != null
      ? h('circle.hollow', {cx: x(0), cy: y(jackLoadKN), r: 0.45 * em})
      : fits.length === 0 && last && h('circle.present', {cx: x(last.lift_mm), cy: y(last.load_kn), r: 0.5 * em}),
  ]);
}

/** @param {LegendItem[]} more */
export const branches = (...more) => legend(['data', 'lifting'], ['second', 'lowering'], ...more);

/** @type {(loadKN: MaybeNumber, tolerancePercent: number) => Child} */
export const expected = (loadKN, tolerancePercent) =>
  reading('Expected bearing load', figure(loadKN), `kN ± ${fixed(tolerancePercent)} %`);
