import {h} from '../dom.js';
import {fixed} from '../format.js';
import {ticks} from '../plot.js';

/** @import {Shaft} from '../feed.js' */

const SWEEP_DEG = 240;
const RADIUS = 122;

/**
 * tachometer draws a shaft's speed on a dial that ends at topRPM.
 * @param {Shaft} shaft
 * @param {number} topRPM
 */
export function tachometer(shaft, topRPM) {
  /** @param {number} rpm */
  const degrees = rpm => SWEEP_DEG * (Math.min(1, rpm / topRPM) - 0.5);
  /** @type {(rpm: number, radius: number) => [x: string, y: string]} */
  const at = (rpm, radius) => {
    const angle = (degrees(rpm) * Math.PI) / 180;
    return [(radius * Math.sin(angle)).toFixed(1), (-radius * Math.cos(angle)).toFixed(1)];
  };
  /** @type {(from: number, to: number) => string} */
  const arc = (from, to) =>
    `M${at(from, RADIUS)}A${RADIUS} ${RADIUS} 0 ${degrees(to) - degrees(from) > 180 ? 1 : 0} 1 ${at(to, RADIUS)}`;
  /** @type {(rpm: number, inner: number, outer: number) => string} */
  const spoke = (rpm, inner, outer) => `M${at(rpm, inner)}L${at(rpm, outer)}`;
  const digits = topRPM < 300 ? 1 : 0;
  const motion = {unknown: 'No signal', stopped: 'Stopped'}[shaft.motion] ?? (shaft.astern ? 'rpm astern' : 'rpm');

  return h(
    'svg.tachometer',
    {viewBox: '-176 -169 352 256', role: 'img', 'aria-label': `${fixed(shaft.rpm, digits)} ${motion}`},
    h('path.track', {d: arc(0, topRPM)}),
    h(
      'g',
      shaft.barred_ranges.map(r => h('path.barred', {d: arc(r.from_rpm, r.to_rpm)})),
    ),
    h(
      'g',
      ticks([0, topRPM], 8).map(([rpm, text]) => {
        const [x, y] = at(rpm, RADIUS + 33);
        return [h('path.tick', {d: spoke(rpm, RADIUS + 10, RADIUS + 15)}), h('text.scale', {x, y, dy: 4}, text)];
      }),
    ),
    h('path.rated', {d: spoke(shaft.rated_rpm, RADIUS - 10, RADIUS + 15)}),
    shaft.rpm != null &&
      h('path.needle', {d: `M0 ${-RADIUS - 6}l9 36h-18z`, transform: `rotate(${degrees(shaft.rpm).toFixed(1)})`}),
    h('text.rpm', {y: 20, class: shaft.rpm == null ? 'missing' : shaft.barred && 'barred'}, fixed(shaft.rpm, digits)),
    h('text.motion', {y: 52}, motion),
  );
}
