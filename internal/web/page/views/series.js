// Stored series against time. Each takes a result of api.load that has data.
import {columnsOf, timeplot} from '../timeplot.js';

/** @import {SectionTrend, ShaftOutline, Speed, TrendPoint} from '#api' */
/** @import {Loaded} from '../api.js' */
/** @import {Shaft} from '../feed.js' */
/** @import {MaybeNumber} from '../format.js' */
/** @import {Line, Options} from '../timeplot.js' */

/**
 * Thinned is the answer of a route that gives at most one point for each step of time.
 * @template Row
 * @typedef {{points: Row[] | null, step_s: number}} Thinned
 */

/**
 * @template Row
 * @typedef {Line & {value: (row: Row) => MaybeNumber}} Series
 */

/** @typedef {Pick<Speed, 'time' | 'rpm' | 'astern'>} SpeedPoint */

/** @type {Series<TrendPoint>} */
const TAU1 = {value: p => p.worst.tau1_mpa, label: 'τ1', colour: 'tau1', width: 1.5};

/** @type {Series<TrendPoint>} */
const TAU2 = {value: p => p.worst.tau2_mpa, label: 'τ2', colour: 'tau2', width: 1.5, dash: [8, 4]};

/**
 * seriesPlot breaks the line where points lie much further apart than spacingS(point) or the step.
 * @template {{time: number}} Row
 * @param {Loaded<Thinned<Row>>} entry
 * @param {string} label
 * @param {Series<NoInfer<Row>>[]} series
 * @param {(point: NoInfer<Row>) => number} spacingS
 * @param {Partial<Options> & {rows?: (points: Row[], stepS: number) => Row[]}} options
 */
export function seriesPlot({data, query}, label, series, spacingS, options) {
  if (!data) return null;
  const points = data.points ?? [];
  const columns = () =>
    columnsOf(
      options.rows?.(points, data.step_s) ?? points,
      series.map(s => s.value),
      point => 2.5 * Math.max(data.step_s, spacingS(point)),
    );
  return timeplot(data, columns, {label, series, range: [Number(query?.from), Number(query?.to)], ...options});
}

/**
 * windowSpacing is how often a shaft, as the vessel route describes it, gives a trend point.
 * @param {ShaftOutline} described
 * @returns {(point: {rpm: number | null}) => number}
 */
export const windowSpacing =
  described =>
  ({rpm}) =>
    Math.max(described.trend_interval_s, rpm != null && rpm > 0 ? (60 * described.window_turns) / rpm : 60);

/**
 * stressPlot draws each step's cycle that came nearest its limit, with the limits of its own speed and time.
 * @param {Loaded<SectionTrend>} trend
 * @param {ShaftOutline} described
 * @param {Partial<Options>} options
 */
export function stressPlot(trend, described, options) {
  /** @type {Series<TrendPoint>[]} */
  const series = [{value: p => p.worst.stress_mpa, label: 'Stress', colour: 'data'}];
  if (trend.query?.order)
    series.push({value: p => p.order_mpa, label: `Order ${trend.query.order}`, colour: 'second', width: 1.5});
  series.push(TAU1);
  if (!options.bare) series.push(TAU2);
  return seriesPlot(trend, 'MPa', series, windowSpacing(described), options);
}

// A standing shaft is recorded once a minute, and a stop is noticed within STOP_NOTICE_S.
const STANDING_S = 60;
const STOP_NOTICE_S = 30;

/**
 * withStops joins the line through a stop and a start. It keeps the line at zero while the shaft stands,
 * so that the chart shows no ramp that did not happen. A step shows its highest speed, which can hide
 * the first record of a stop.
 * @type {(points: SpeedPoint[], stepS: number) => SpeedPoint[]}
 */
const withStops = (points, stepS) =>
  points.flatMap((p, i) => {
    const last = points[i - 1];
    if (!last || last.rpm > 0 === p.rpm > 0) return [p];
    const waitS = p.time - last.time;
    const soonS = Math.min(1, waitS / 2);
    if (p.rpm > 0) return waitS < 2.5 * Math.max(STANDING_S, stepS) ? [{time: p.time - soonS, rpm: 0}, p] : [p];
    return waitS < STANDING_S + STOP_NOTICE_S + 2 * stepS ? [{time: last.time + soonS, rpm: 0}, p] : [p];
  });

/**
 * @param {Loaded<Thinned<SpeedPoint>>} speed
 * @param {Shaft} shaft
 * @param {ShaftOutline} described
 * @param {Partial<Options>} options
 */
export function speedPlot(speed, shaft, described, options) {
  /** @type {Series<SpeedPoint>[]} */
  const series = [{value: p => p.rpm, label: 'Speed', colour: 'second'}];
  if (speed.data?.points?.some(p => p.astern && p.rpm > 0))
    series.push({value: p => (p.astern && p.rpm > 0 ? p.rpm : null), label: 'Astern', colour: 'ink', width: 4});
  return seriesPlot(speed, 'rpm', series, windowSpacing(described), {
    bands: shaft.barred_ranges.map(r => [r.from_rpm, r.to_rpm]),
    least: shaft.rated_rpm,
    rows: withStops,
    ...options,
  });
}
