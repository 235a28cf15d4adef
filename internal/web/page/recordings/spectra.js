// The spectra of the stretch on show, in Hz and in orders.
import {h} from '../dom.js';
import {exists, figure} from '../format.js';
import {card, empty, legend} from '../parts.js';
import {plot} from '../plot.js';
import {rangeText} from './sight.js';

/** @import {Scales} from '../plot.js' */
/** @import {Scene} from './tracks.js' */
/** @import {Spectrum} from './types.js' */

/**
 * peakLabels names the peaks from the highest down. A name stands above its peak, or else to one side. It is left out
 * if it would cover the curve or another name.
 * @param {Spectrum} spectrum
 * @param {Scales} scales
 * @param {(at: number) => string} name
 */
function peakLabels({peaks, highest, step}, {x, y, left, right, em}, name) {
  /** @type {{x: number, y: number, half: number}[]} */
  const taken = [];
  return peaks.map(peak => {
    const text = `${name(peak.at)}: ${figure(peak.amplitude)}`;
    const half = 0.28 * em * text.length;
    const baseline = y(peak.amplitude) - 0.4 * em;
    /** @param {number} middle */
    const isFree = middle =>
      middle - half >= left &&
      middle + half <= right + em &&
      !highest.some((v, i) => Math.abs(x(i * step) - middle) < half && y(v ?? 0) < baseline) &&
      !taken.some(t => Math.abs(t.x - middle) < t.half + half && Math.abs(t.y - baseline) < 1.1 * em);
    const middle = [0, 1, -1].map(side => x(peak.at) + side * (half + 0.2 * em)).find(isFree);
    if (middle === undefined) return null;
    taken.push({x: middle, y: baseline, half});
    return h('text.label.middle', {x: middle, y: baseline}, text);
  });
}

/**
 * @param {Scene} scene
 * @param {Spectrum} spectrum
 * @param {{label: string, name: (at: number) => string, modes: number[]}} axis
 */
function chart(scene, spectrum, {label, name, modes}) {
  const {step, highest, average, windows} = spectrum;
  const end = step * (highest.length - 1);
  const most = Math.max(...highest.filter(exists)) || 1;
  const source = rangeText([spectrum.from_s, spectrum.to_s], 1);
  return plot(
    `Spectrum by ${label}`,
    {range: [0, end], label},
    {range: [0, 1.25 * most], label: `Amplitude, ${scene.signal.unit}, ${source}`},
    scales => [
      modes
        .filter(hz => hz < end)
        .map(hz => h('line.mode', {x1: scales.x(hz), x2: scales.x(hz), y1: scales.top, y2: scales.bottom})),
      windows > 1 && h('path.line.highest', {d: scales.path(highest.map((v, i) => [i * step, v]))}),
      h('path.line', {d: scales.path(average.map((v, i) => [i * step, v]))}),
      h('g.peaks', peakLabels(spectrum, scales, name)),
    ],
  );
}

/** @type {(spectrum: Spectrum | null, modes: boolean) => import('../dom.js').Child} */
const key = (spectrum, modes) =>
  spectrum &&
  legend(
    spectrum.windows > 1 && ['highest', 'Highest'],
    spectrum.windows > 1 && ['data', 'Average'],
    modes && ['mode', 'Mode'],
  );

/** @param {Scene} scene */
export function hzCard(scene) {
  const spectrum = scene.zoom.in_hz;
  const modes = scene.signal.shaft.modes_hz;
  return card(
    '.hz',
    'Spectrum in Hz',
    key(spectrum, modes.length > 0),
    spectrum
      ? chart(scene, spectrum, {label: 'Frequency, Hz', name: at => `${figure(at)} Hz`, modes})
      : empty('No window here has all its samples.'),
  );
}

/** @param {Scene} scene */
export function ordersCard(scene) {
  const spectrum = scene.zoom.in_orders;
  return card(
    '.by-order',
    'Spectrum in orders',
    key(spectrum, false),
    spectrum
      ? chart(scene, spectrum, {label: 'Order', name: at => `order ${+at.toFixed(at < 2 ? 2 : 1)}`, modes: []})
      : empty('There are too few good working cycles in a row here.'),
  );
}
