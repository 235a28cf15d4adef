// Long series with a cursor and drag-to-zoom, drawn by uPlot.
import {h} from './dom.js';
import {clock, date, figure, stamp} from './format.js';

// timeplot draws columns [x, y1, y2, …], which are rebuilt only when source changes.
// Options: label, series [{label, colour, dash, width}], range, bands [[from, to]] on y, least (top of y),
// seconds (x is not a date), signed (y need not start at 0), bare (no legend), zoom(from, to).
export function timeplot(source, columns, options) {
  const theme = document.documentElement.dataset.theme;
  return h('div.timeplot', {key: theme + options.series.map(s => s.label), class: options.bare && 'bare', draw(el) {
    const em = parseFloat(getComputedStyle(el).fontSize);
    const size = {width: el.clientWidth, height: Math.max(40, Math.floor(el.clientHeight - (options.bare ? 0 : 2 * em)))};
    el.options = options;
    if (!el.chart || el.em !== em) {
      el.chart?.destroy();
      el.chart = new uPlot({...size, ...settings(el, em)}, columns(), el);
      el.dispose = () => el.chart.destroy();
    } else if (el.source !== source) {
      el.chart.setData(columns());
    }
    Object.assign(el, {source, em});
    if (size.width !== el.chart.width || size.height !== el.chart.height) el.chart.setSize(size);
  }});
}

function settings(el, em) {
  const style = getComputedStyle(el), colour = name => style.getPropertyValue(`--${name}`).trim();
  const {label, series, seconds, signed, bare, zoom} = el.options;
  const font = `${em}px ${style.fontFamily}`;
  const axis = {stroke: colour('soft'), font, labelFont: font, ticks: {show: false}, grid: {stroke: colour('grid'), width: 1}};
  const dates = (_, splits, __, ___, stepS) => splits.map(t =>
    (stepS >= 86400 || t % 86400 === 0 ? date(t) : clock(t).slice(0, stepS >= 60 ? 5 : 8)));
  return {
    tzDate: t => uPlot.tzDate(new Date(t * 1000), 'Etc/UTC'),
    padding: [0.7 * em, 1.6 * em, 0, 0],
    legend: {show: !bare},
    cursor: {show: !bare, y: false, drag: {setScale: !zoom}, sync: zoom && {key: 'trends'}},
    scales: {
      x: {time: !seconds, range: (_, from, to) => el.options.range ?? [from, to]},
      y: {range: (_, low, high) => (signed && low != null ? uPlot.rangeNum(low, high, 0.1, true) : [Math.min(0, low ?? 0), Math.max(high * 1.08, el.options.least ?? 0) || 1])},
    },
    axes: [
      {...axis, size: 2 * em, gap: 0.7 * em, space: 7 * em, grid: {show: false}, ...(seconds ? {} : {values: dates})},
      {...axis, size: (bare ? 3.2 : 4.4) * em, space: 2.2 * em, label, labelSize: 1.3 * em, values: (_, splits) => splits.map(v => (v !== 0 && Math.abs(v) < 1e-3 ? (+v.toPrecision(4)).toExponential() : String(+v.toPrecision(6))))},
    ],
    series: [
      // With no cursor the legend has no values: a dash would say that they are missing.
      {label: ' ', value: (_, t) => (t == null ? '' : seconds ? `${t.toFixed(3)} s` : `${stamp(t)} UTC`)},
      ...series.map(s => ({
        label: s.label, stroke: colour(s.colour), width: s.width ?? 2, dash: s.dash, value: (_, v, __, at) => (at == null ? '' : figure(v)),
        // A value between two gaps has no line to show it.
        points: {show: false, size: 4, fill: colour(s.colour), filter: (u, i) => isolated(u.data[i])},
      })),
    ],
    hooks: {
      drawClear: [u => {
        u.ctx.save();
        u.ctx.fillStyle = colour('barred-wash');
        for (const band of el.options.bands ?? []) {
          const [low, high] = band.map(v => Math.max(u.bbox.top, u.valToPos(v, 'y', true)));
          u.ctx.fillRect(u.bbox.left, high, u.bbox.width, low - high);
        }
        u.ctx.restore();
      }],
      setSelect: [u => {
        const {left, width} = u.select;
        if (!zoom || width < 8) return;
        u.setSelect({width: 0, height: 0}, false);
        el.options.zoom(u.posToVal(left, 'x'), u.posToVal(left + width, 'x'));
      }],
    },
  };
}

function isolated(values) {
  const found = [...values.keys()].filter(i => values[i] != null && values[i - 1] == null && values[i + 1] == null);
  return found.length > 0 ? found : null;
}

// columnsOf turns rows into a column for each key (a name, or a function of the row). It breaks the line
// wherever the time steps by more than gapS(row): one drawn across missing data would look like a measurement.
export function columnsOf(rows, keys, gapS) {
  const columns = [[], ...keys.map(() => [])];
  const cell = (row, key) => (typeof key === 'function' ? key(row) : row[key]) ?? null;
  const add = (time, row) => columns.forEach((column, i) => column.push(i === 0 ? time : cell(row, keys[i - 1])));
  rows.forEach((row, i) => {
    const last = rows[i - 1];
    if (last && row.time - last.time > gapS(last)) add((last.time + row.time) / 2, {});
    add(row.time, row);
  });
  return columns;
}
