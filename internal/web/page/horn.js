// The audible alarm. A looped buffer needs no timer, so it keeps sounding in a hidden tab.
import {redraw} from './dom.js';

/**
 * A Cause is a reason to sound. A lasting one cannot be acknowledged.
 * @typedef {{key: string, severity: string, lasting: boolean}} Cause
 */

const SILENCE_MS = 60000;

/**
 * Each severity has its own pattern of beeps.
 * @type {Record<string, [beeps: number, hertz: number, lengthS: number]>}
 */
const PATTERNS = {critical: [5, 1320, 1.8], alarm: [3, 990, 2.5], warning: [1, 660, 6]};

const audio = new AudioContext();
audio.onstatechange = redraw;
// A browser keeps a page mute until someone has touched it.
for (const event of ['click', 'keydown']) addEventListener(event, () => audio.resume(), {capture: true});

/** @type {{severity: string, source: AudioBufferSourceNode} | null} */
let playing = null;

/** @type {Cause[]} */
let causes = [];

/**
 * The time until which each cause is silenced, by the cause's key.
 * @type {Map<string, number>}
 */
const silenced = new Map();

export const blocked = () => audio.state !== 'running';
export const sounding = () => playing?.severity;

/**
 * update takes the causes that are unacknowledged, worst first.
 * @param {Cause[]} current
 */
export function update(current) {
  causes = current;
  for (const [key, until] of silenced) {
    if (until < performance.now() || !causes.some(c => c.key === key)) silenced.delete(key);
  }
  const severity = causes.find(c => !silenced.has(c.key))?.severity;
  if (severity === playing?.severity) return;
  playing?.source.stop();
  playing = severity ? {severity, source: play(severity, true)} : null;
}

// silence quiets the present causes on this screen for a minute; a new one sounds at once.
// A lasting cause, which cannot be acknowledged, stays quiet until it ends.
export function silence() {
  for (const cause of causes) silenced.set(cause.key, cause.lasting ? Infinity : performance.now() + SILENCE_MS);
  redraw();
}

/** hush is silence until the function that it returns is called. A silence from before it goes on. */
export function hush() {
  const hushed = causes.filter(cause => !silenced.has(cause.key));
  for (const cause of hushed) silenced.set(cause.key, performance.now() + SILENCE_MS);
  redraw();
  return () => {
    for (const cause of hushed) silenced.delete(cause.key);
    redraw();
  };
}

export const test = () => play('alarm', false);

/**
 * @param {string} severity
 * @param {boolean} loop
 */
function play(severity, loop) {
  const [beeps, hertz, lengthS] = PATTERNS[severity] ?? PATTERNS.alarm;
  const rate = audio.sampleRate;
  const buffer = audio.createBuffer(1, Math.ceil(lengthS * rate), rate);
  const samples = buffer.getChannelData(0);
  const beepS = 0.16;
  for (let i = 0; i < beeps * 0.24 * rate; i++) {
    const t = (i / rate) % 0.24;
    const phase = 2 * Math.PI * hertz * t;
    const envelope = Math.max(0, Math.min(1, t / 0.01, (beepS - t) / 0.01));
    // The octave makes the beep carry over the noise of machinery.
    samples[i] = envelope * (0.6 * Math.sin(phase) + 0.25 * Math.sin(2 * phase));
  }
  const source = new AudioBufferSourceNode(audio, {buffer, loop});
  source.connect(audio.destination);
  source.start();
  return source;
}
