// The spectrum over time, painted on a canvas under a chart that has the order lines and the modes.
import {h} from '../dom.js';
import {figure} from '../format.js';
import {plot} from '../plot.js';
import {sight} from './sight.js';
import {absent, reaching, timeAxis} from './tracks.js';

/** @import {Child} from '../dom.js' */
/** @import {Point, Scales} from '../plot.js' */
/** @import {Scene} from './tracks.js' */
/** @import {Spectrogram} from './types.js' */

// From the weakest level to the strongest. Red and yellow are kept for trouble.
const RAMP = ['--raised', '--data-soft', '--data', '--ink'];
// A peak of the order spectrum this near to a tracked order is that order.
const SAME_ORDER = 0.12;
// The names of the modes take this much room at the left.
const MODE_NAME_EM = 10;

/** @type {WeakMap<HTMLElement, {picture: Spectrogram | null, theme?: string}>} */
const painted = new WeakMap();

/**
 * palette returns red, green, blue and opacity for each of the 256 levels. Level 0 has no data and is clear.
 * @param {CSSStyleDeclaration} style
 */
function palette(style) {
  const strip = Object.assign(document.createElement('canvas'), {width: 256, height: 1});
  const context = /** @type {CanvasRenderingContext2D} */ (strip.getContext('2d'));
  const gradient = context.createLinearGradient(1, 0, 256, 0);
  for (const [i, name] of RAMP.entries()) {
    // The weak levels are mostly noise, so the colours change more slowly there.
    gradient.addColorStop((i / (RAMP.length - 1)) ** 0.7, style.getPropertyValue(name));
  }
  context.fillStyle = gradient;
  context.fillRect(1, 0, 255, 1);
  return new Uint32Array(context.getImageData(0, 0, 256, 1).data.buffer);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Spectrogram | null} picture
 */
function paint(canvas, picture) {
  const {theme} = document.documentElement.dataset;
  if (painted.get(canvas)?.picture === picture && painted.get(canvas)?.theme === theme) return;
  painted.set(canvas, {picture, theme});
  const levels = atob(picture?.levels ?? 'AA==');
  const rows = picture?.rows ?? 1;
  const image = new ImageData(levels.length / rows, rows);
  const pixels = new Uint32Array(image.data.buffer);
  const colours = palette(getComputedStyle(canvas));
  for (let i = 0; i < levels.length; i++) {
    pixels[(rows - 1 - (i % rows)) * image.width + Math.floor(i / rows)] = colours[levels.charCodeAt(i)];
  }
  Object.assign(canvas, {width: image.width, height: rows});
  canvas.getContext('2d')?.putImageData(image, 0, 0);
}

/** @param {Scene} scene */
function ordersToDraw({signal, zoom}) {
  const {orders} = signal.shaft;
  if (sight.orderLines !== 'strongest') return sight.orderLines === 'all' ? orders : [];
  const nearest = (/** @type {number} */ at) => orders.reduce((a, b) => (Math.abs(b - at) < Math.abs(a - at) ? b : a));
  const peaks = zoom.in_orders?.peaks ?? [];
  return [...new Set(peaks.filter(p => Math.abs(nearest(p.at) - p.at) < SAME_ORDER).map(p => nearest(p.at)))];
}

/**
 * orderLines follow the speed. Each is named where its line is highest, unless another name stands there.
 * @param {Scene} scene
 * @param {Scales} scales
 * @param {number} topHz
 * @returns {Child}
 */
function orderLines(scene, {x, y, path, left, right, top, em}, topHz) {
  const {times_s: times = [], mean = []} = scene.zoom.spectrogram?.speed ?? {};
  const speeds = reaching(
    times.map((t, i) => [t, mean[i]]),
    scene.range,
  );
  /** @type {[x: number, y: number][]} */
  const taken = [];
  return ordersToDraw(scene).map(order => {
    /** @type {Point[]} */
    const points = speeds.map(([t, rpm]) => {
      const hz = (order * Math.abs(rpm ?? Infinity)) / 60;
      return [t, hz < topHz ? hz : null];
    });
    const besideModes = points.filter(([t]) => x(t) > left + MODE_NAME_EM * em);
    const [t, hz] = besideModes.reduce((a, b) => ((b[1] ?? 0) >= 0.99 * (a[1] ?? 0) ? b : a), [0, null]);
    if (!hz) return null;
    const labelX = Math.min(x(t), right - 1.5 * em);
    const labelY = Math.max(top + em, y(hz) - 0.3 * em);
    const free = !taken.some(([tx, ty]) => Math.abs(tx - labelX) < 2.5 * em && Math.abs(ty - labelY) < em);
    if (free) taken.push([labelX, labelY]);
    return [
      h('path.order', {d: path(points)}),
      free && h('text.label.middle.order', {x: labelX, y: labelY}, +order.toFixed(2)),
    ];
  });
}

/**
 * @param {Scene} scene
 * @param {Scales} scales
 * @param {number} topHz
 */
function modeLines({signal}, {y, left, right, em}, topHz) {
  let namedY = Infinity;
  return signal.shaft.modes_hz.map((hz, i) => {
    if (hz > topHz) return null;
    const named = namedY - y(hz) > 1.1 * em;
    if (named) namedY = y(hz);
    return [
      h('line.mode', {x1: left, x2: right, y1: y(hz), y2: y(hz)}),
      named && h('text.label.mode', {x: left + 0.4 * em, y: y(hz) - 0.3 * em}, `Mode ${i + 1}, ${figure(hz)} Hz`),
    ];
  });
}

/** @param {Scene} scene */
export function spectrogramTrack(scene) {
  const picture = scene.zoom.spectrogram;
  // A row is centred on its frequency, so the picture begins half a row below 0 Hz.
  const topHz = picture ? (picture.rows - 0.5) * picture.step_hz : 1;
  const label = picture
    ? `Frequency, Hz. The colours span ${picture.range_db} dB down from ${figure(picture.highest)} ${scene.signal.unit}, in windows of ${figure(picture.window_s)} s.`
    : 'Frequency, Hz';
  let box = {};
  return [
    plot(
      'Spectrogram',
      timeAxis(scene.range, 'Time, s'),
      {range: [0, topHz], label, ticks: picture ? undefined : []},
      scales => {
        if (!picture) return absent(scales, 'No spectrogram: no window here has all its samples');
        const {left, right, top, bottom} = scales;
        const height = ((bottom - top) * picture.rows) / (picture.rows - 0.5);
        box = {left: `${left}px`, top: `${top}px`, width: `${right - left}px`, height: `${height}px`};
        return [h('g', orderLines(scene, scales, topHz)), h('g', modeLines(scene, scales, topHz))];
      },
    ),
    h('canvas', {
      draw(el) {
        Object.assign(el.style, box);
        paint(/** @type {HTMLCanvasElement} */ (el), picture);
      },
    }),
  ];
}
