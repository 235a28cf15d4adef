// The card with the three tracks over time, and what the mouse and the keys do on it.
import {h, redraw} from '../dom.js';
import {figure, fixed, stamp, words} from '../format.js';
import {card, choice} from '../parts.js';
import {markExclusion, markRun} from './marks.js';
import {back, canGoBack, digitsFor, go, rangeText, scale, shift, sight} from './sight.js';
import {spectrogramTrack} from './spectrogram.js';
import {edges, speedTrack, waveTrack} from './tracks.js';

/** @import {Range} from '../plot.js' */
/** @import {Scene} from './tracks.js' */
/** @import {Outline, State} from './types.js' */

// A shorter drag is a click that slipped.
const LEAST_DRAG_PIXELS = 4;

/**
 * The mouse, and where its drag began, as shares of the tracks' width.
 * @type {{at: number | null, from: number | null}}
 */
const pointer = {at: null, from: null};

/** @param {MouseEvent} event */
function shareOf(event) {
  const {left} = /** @type {HTMLElement} */ (event.currentTarget).getBoundingClientRect();
  return Math.min(1, Math.max(0, (event.clientX - left - edges.left) / (edges.right - edges.left)));
}

/** @type {(scene: Scene, share: number) => number} */
const timeAt = ({range: [from, to]}, share) => from + share * (to - from);

/**
 * @param {Scene} scene
 * @param {PointerEvent} event
 */
function endDrag(scene, event) {
  const {from} = pointer;
  const to = shareOf(event);
  pointer.from = null;
  redraw();
  if (from === null || Math.abs(to - from) * (edges.right - edges.left) < LEAST_DRAG_PIXELS) return;
  /** @type {Range} */
  const range = [timeAt(scene, Math.min(from, to)), timeAt(scene, Math.max(from, to))];
  const rounded = /** @type {Range} */ (range.map(t => +t.toFixed(digitsFor(scene.range))));
  if (sight.tool === 'zoom') go(scene.state, {...sight.place, range});
  else if (sight.tool === 'run') markRun(scene.state, scene.recording, rounded);
  else markExclusion(scene.state, scene.recording, rounded);
}

/**
 * @param {State} state
 * @param {KeyboardEvent} event
 */
function press(state, event) {
  /** @type {Record<string, (() => void) | undefined>} */
  const actions = {
    '+': () => scale(state, 0.5),
    '-': () => scale(state, 2),
    ArrowLeft: () => shift(state, -0.25),
    ArrowRight: () => shift(state, 0.25),
    Escape: () => Object.assign(pointer, {from: null}),
  };
  if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  actions[event.key]?.();
  redraw();
}

/** @param {Scene} scene */
const tracks = scene =>
  h(
    'div.tracks',
    {
      tabindex: 0,
      onpointerdown(/** @type {PointerEvent} */ event) {
        if (event.button !== 0) return;
        /** @type {HTMLElement} */ (event.currentTarget).setPointerCapture(event.pointerId);
        pointer.from = shareOf(event);
      },
      onpointermove(/** @type {PointerEvent} */ event) {
        pointer.at = shareOf(event);
        redraw();
      },
      onpointerup: (/** @type {PointerEvent} */ event) => endDrag(scene, event),
      onpointerleave() {
        Object.assign(pointer, {at: null, from: null});
        redraw();
      },
      onwheel(/** @type {WheelEvent} */ event) {
        if (!event.ctrlKey) return; // The wheel alone scrolls the page.
        event.preventDefault();
        scale(scene.state, 2 ** Math.max(-1, Math.min(1, event.deltaY / 150)), timeAt(scene, shareOf(event)));
      },
      onkeydown: (/** @type {KeyboardEvent} */ event) => press(scene.state, event),
    },
    h('div.track', {id: 'speed'}, speedTrack(scene)),
    h('div.track', {id: 'wave'}, waveTrack(scene)),
    h('div.track', {id: 'spectrogram'}, spectrogramTrack(scene)),
    h('div.pointer', {
      hidden: pointer.at === null,
      draw(el) {
        const at = pointer.at ?? 0;
        const from = pointer.from ?? at;
        const width = edges.right - edges.left;
        el.style.left = `${edges.left + width * Math.min(at, from)}px`;
        el.style.width = `${width * Math.abs(at - from)}px`;
      },
    }),
  );

/**
 * valueAt is the sample nearest to a time, or the range of the samples in that column.
 * @param {Outline} outline
 * @param {number} timeS
 * @param {string} unit
 */
function valueAt({times_s: times, low, high}, timeS, unit) {
  const after = times.findIndex(t => t >= timeS);
  if (after < 1 || low[after] == null || low[after - 1] == null) return `no ${unit}`;
  const i = times[after] - timeS < timeS - times[after - 1] ? after : after - 1;
  return `${[...new Set([figure(low[i]), figure(high[i])])].join(' to ')} ${unit}`;
}

/** @param {Scene} scene */
function readout(scene) {
  const {origin, note} = scene.state.recordings[scene.recording];
  if (pointer.at === null) return note || (origin ? `0 s is ${stamp(origin)} UTC.` : '');
  const t = timeAt(scene, pointer.at);
  const digits = digitsFor(scene.range);
  if (pointer.from !== null) {
    const from = timeAt(scene, pointer.from);
    return `${rangeText([Math.min(from, t), Math.max(from, t)], digits)}, which is ${figure(Math.abs(t - from))} s`;
  }
  const {speed, wave, faults} = scene.zoom;
  /** @param {{from_s: number, to_s: number}} stretch */
  const isHere = stretch => stretch.from_s <= t && t <= stretch.to_s;
  const exclusions = scene.state.runs.flatMap(run => (run.recording === scene.recording ? run.exclude : []));
  return [
    `${fixed(t, digits)} s`,
    valueAt(speed, t, 'rpm'),
    valueAt(wave, t, scene.signal.unit),
    ...faults.filter(isHere).map(f => `bad data: ${words(f.cause)}`),
    ...exclusions.filter(isHere).map(e => `excluded: ${e.reason}`),
  ].join('  ·  ');
}

/** @type {(id: string, text: string, onclick: () => void, enabled?: boolean) => import('../dom.js').Tag} */
const button = (id, text, onclick, enabled = true) =>
  h('button', {id, type: 'button', onclick, disabled: !enabled}, text);

/** @param {State} state */
function navigation(state) {
  const zoomed = sight.place.range !== null;
  return h(
    'div.actions',
    button('back', 'Back', back, canGoBack()),
    button('earlier', 'Earlier', () => shift(state, -0.5), zoomed),
    button('later', 'Later', () => shift(state, 0.5), zoomed),
    button('zoom-in', 'Zoom in', () => scale(state, 1 / 3)),
    button('zoom-out', 'Zoom out', () => scale(state, 3), zoomed),
    button('whole', 'All', () => go(state, {...sight.place, range: null}), zoomed),
  );
}

const toolChoice = () =>
  choice(
    'What a drag does',
    /** @type {[typeof sight.tool, string][]} */ ([
      ['zoom', 'Zoom'],
      ['run', 'Mark a run'],
      ['exclusion', 'Exclude'],
    ]),
    sight.tool,
    tool => Object.assign(sight, {tool}),
  );

const spectrogramChoices = () =>
  h(
    'div.controls',
    h(
      'div.menu',
      'Order lines',
      choice(
        'Order lines',
        /** @type {[typeof sight.orderLines, string][]} */ ([
          ['strongest', 'Strongest'],
          ['all', 'All'],
          ['none', 'None'],
        ]),
        sight.orderLines,
        orderLines => Object.assign(sight, {orderLines}),
      ),
    ),
    h(
      'div.menu',
      'Frequencies',
      choice(
        'Frequencies',
        [
          ['low', 'Low'],
          ['orders', 'Of all orders'],
          ['whole', 'To half the sample rate'],
        ],
        sight.band,
        band => Object.assign(sight, {band}),
      ),
    ),
  );

/** @param {Scene} scene */
export const timeline = scene =>
  card(
    '.timeline',
    [scene.state.recordings[scene.recording].name, h('span.where', {id: 'stretch'}, rangeText(scene.range))],
    h('span.readout', readout(scene)),
    h('div.controls', h('div.menu', {id: 'tool'}, 'Drag to', toolChoice()), navigation(scene.state)),
    tracks(scene),
    spectrogramChoices(),
  );
