// The calculated stress, which the Watch view draws under the measurement.
import {load} from '../api.js';
import {h} from '../dom.js';
import {figure, fixed} from '../format.js';

/** @import {ResponseComparison} from '#api' */
/** @import {Section, Shaft} from '../feed.js' */
/** @import {Scales} from '../plot.js' */

/** @param {{source: string}} from */
const isMakers = from => from.source === 'maker';

/** @param {{source: string}} from */
const styleOf = from => (isMakers(from) ? 'maker' : 'calculated');

/**
 * @param {Shaft} shaft
 * @param {Section} section
 */
export function loadCalculated(shaft, section) {
  const {data} = load('calculated', {shaft: shaft.id, section: section.id, condition: shaft.condition}, 10);
  return {
    curves: data?.curves ?? [],
    missing: data?.missing ?? [],
    passage: data?.passage,
    differences: data?.differences ?? [],
  };
}

/** @typedef {ReturnType<typeof loadCalculated>} Calculated */

/**
 * @param {Calculated} calculated
 * @returns {[string, string][]}
 */
export const calculatedLegend = calculated =>
  calculated.curves.map(curve => [styleOf(curve), isMakers(curve) ? "maker's" : 'calculated']);

/**
 * calculatedLines leaves out what lies beyond the axes, which would otherwise be drawn along their ends.
 * @param {Calculated} calculated
 * @param {Scales['path']} path
 * @param {number} topRPM
 * @param {number} topMPa
 */
export const calculatedLines = (calculated, path, topRPM, topMPa) =>
  h(
    'g',
    calculated.curves.map(curve =>
      h('path', {
        class: styleOf(curve),
        d: path((curve.points ?? []).map(p => [p.rpm, p.rpm > topRPM || p.stress_mpa > topMPa ? null : p.stress_mpa])),
      }),
    ),
  );

/** @type {(percent: number, digits: number) => string} */
const signed = (percent, digits) =>
  `${+percent.toFixed(digits) < 0 ? '−' : '+'}${fixed(Math.abs(percent), digits)}\u00a0%`;

/** @param {ResponseComparison} d */
const difference = d =>
  ` Against ${isMakers(d) ? "the maker's curve of all orders" : 'the calculation'}: ` +
  `frequency ${signed(d.frequency_difference_percent, 1)}, peak ${signed(d.stress_difference_percent, 0)}.`;

/** @param {Calculated} calculated */
export function calculatedNote({missing, passage, differences}) {
  if (missing.length > 0) return h('div.note.against', `A calculated curve is missing: ${missing[0]}`);
  return (
    passage &&
    h(
      'div.note.against',
      `Last passage: order ${+passage.order.toFixed(2)} at ${fixed(passage.rpm, 1)} rpm, ` +
        `fitted peak ${figure(passage.steady_stress_mpa)} MPa.`,
      differences.length > 0 ? differences.map(difference).join('') : ' No such peak is calculated.',
    )
  );
}
