// Stored series against time. Each takes a result of api.load that has data.
import {columnsOf, timeplot} from '../timeplot.js';

const TAU1 = {key: 'tau1_mpa', label: 'τ1', colour: 'tau1', width: 1.5};
const TAU2 = {key: 'tau2_mpa', label: 'τ2', colour: 'tau2', width: 1.5, dash: [8, 4]};

// seriesPlot breaks the line where points lie much further apart than spacingS(point) or the step.
export function seriesPlot({data, query}, label, series, spacingS, options) {
  const columns = () => columnsOf(options.rows?.(data) ?? data.points, series.map(s => s.key), point => 2.5 * Math.max(data.step_s, spacingS(point)));
  return timeplot(data, columns, {label, series, range: [query.from, query.to], ...options});
}

// windowSpacing is how often a shaft, as the vessel route describes it, gives a trend point.
export const windowSpacing = described => point =>
  Math.max(described.trend_interval_s, point.rpm > 0 ? 60 * described.window_turns / point.rpm : 60);

export function stressPlot(trend, described, options) {
  const order = trend.query.order && {key: 'order_mpa', label: `Order ${trend.query.order}`, colour: 'second', width: 1.5};
  const series = [{key: 'stress_mpa', label: 'Stress', colour: 'data'}, order, TAU1, !options.bare && TAU2];
  return seriesPlot(trend, 'MPa', series.filter(Boolean), windowSpacing(described), options);
}

// A standing shaft is recorded once a minute. It stands until it is seen to turn, and does not ramp up to that.
const withStarts = ({points, step_s: stepS}) => points.flatMap((p, i) => {
  const last = points[i - 1], waitS = p.time - last?.time;
  return last?.rpm === 0 && p.rpm > 0 && waitS < 2.5 * Math.max(60, stepS) ? [{time: p.time - Math.min(1, waitS / 2), rpm: 0}, p] : [p];
});

export const speedPlot = (speed, shaft, described, options) =>
  seriesPlot(speed, 'rpm', [{key: 'rpm', label: 'Speed', colour: 'second'}], windowSpacing(described),
    {bands: shaft.barred_ranges.map(r => [r.from_rpm, r.to_rpm]), least: shaft.rated_rpm, rows: withStarts, ...options});
