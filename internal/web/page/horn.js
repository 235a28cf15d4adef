// The audible alarm. A looped buffer needs no timer, so it keeps sounding in a hidden tab.
import {redraw} from './dom.js';

const SILENCE_MS = 60000;

// Beeps per pattern, their pitch, and the pattern's length in seconds.
const PATTERNS = {critical: [5, 1320, 1.8], alarm: [3, 990, 2.5], warning: [1, 660, 6]};

const audio = new AudioContext();
audio.onstatechange = redraw;
// A browser keeps a page mute until someone has touched it.
for (const event of ['click', 'keydown']) addEventListener(event, () => audio.resume(), {capture: true});

let playing = null;
let causes = [];
const silenced = new Map(); // a cause's key → until when

export const blocked = () => audio.state !== 'running';
export const sounding = () => playing?.severity;

// update takes what is unacknowledged, worst first, as {key, severity, lasting}.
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

export const test = () => play('alarm', false);

function play(severity, loop) {
  const [beeps, hertz, lengthS] = PATTERNS[severity] ?? PATTERNS.alarm;
  const rate = audio.sampleRate, buffer = audio.createBuffer(1, Math.ceil(lengthS * rate), rate);
  const samples = buffer.getChannelData(0), beepS = 0.16;
  for (let i = 0; i < beeps * 0.24 * rate; i++) {
    const t = (i / rate) % 0.24, phase = 2 * Math.PI * hertz * t;
    const envelope = Math.max(0, Math.min(1, t / 0.01, (beepS - t) / 0.01));
    samples[i] = envelope * (0.6 * Math.sin(phase) + 0.25 * Math.sin(2 * phase)); // the octave carries over machinery noise
  }
  const source = new AudioBufferSourceNode(audio, {buffer, loop});
  source.connect(audio.destination);
  source.start();
  return source;
}
