// Long series with a cursor and drag-to-zoom, drawn by uPlot.
import {h} from './dom.js';
import {clock, date, figure, stamp} from './format.js';

/** @import {MaybeNumber} from './format.js' */
/** @import {Range} from './plot.js' */

/**
 * @typedef {{label: string, colour: string, dash?: number[], width?: number}} Line
 * @typedef {[times: number[], ...values: (number | null)[][]]} Columns
 */

/**
 * @typedef {object} Options
 * @property {string} label The unit on the y axis.
 * @property {Line[]} series
 * @property {Range} [range] The range of x. Without it the plot spans its data.
 * @property {Range[]} [bands] Ranges of y to shade.
 * @property {number} [least] The y axis reaches at least this value.
 * @property {boolean} [seconds] The x axis counts seconds, and is not a date.
 * @property {boolean} [signed] The y axis need not start at 0.
 * @property {boolean} [bare] The plot has no legend and no cursor.
 * @property {(from: number, to: number) => void} [zoom] It is called when the user drags over a range.
 */

/**
 * A Shown is what an element's chart was last drawn from. The chart's hooks read the newest options from it.
 * @typedef {{chart?: uPlot, options: Options, source?: unknown, em?: number}} Shown
 */

/** @type {WeakMap<HTMLElement, Shown>} */
const charts = new WeakMap();

/**
 * timeplot draws the columns. It asks for them again only when the source changes.
 * @param {unknown} source
 * @param {() => Columns} columns
 * @param {Options} options
 */
export function timeplot(source, columns, options) {
  const key = `${document.documentElement.dataset.theme}${options.series.map(s => s.label)}`;
  /** @param {HTMLElement} el */
  function draw(el) {
    const em = parseFloat(getComputedStyle(el).fontSize);
    const size = {
      width: el.clientWidth,
      height: Math.max(40, Math.floor(el.clientHeight - (options.bare ? 0 : 2 * em))),
    };
    const shown = charts.get(el) ?? {options};
    if (!charts.has(el)) {
      charts.set(el, shown);
      el.addEventListener('discard', () => shown.chart?.destroy());
    }
    shown.options = options;
    if (!shown.chart || shown.em !== em) {
      shown.chart?.destroy();
      shown.chart = new uPlot({...size, ...settings(el, shown, em)}, columns(), el);
    } else if (shown.source !== source) {
      shown.chart.setData(columns());
    }
    shown.source = source;
    shown.em = em;
    if (size.width !== shown.chart.width || size.height !== shown.chart.height) shown.chart.setSize(size);
  }
  return h('div.timeplot', {key, class: options.bare && 'bare', draw});
}

/**
 * @param {HTMLElement} el
 * @param {Shown} shown
 * @param {number} em
 * @returns {Omit<uPlot.Options, 'width' | 'height'>}
 */
function settings(el, shown, em) {
  const style = getComputedStyle(el);
  /** @param {string} name */
  const colour = name => style.getPropertyValue(`--${name}`).trim();
  const {label, series, seconds, signed, bare, zoom} = shown.options;
  // uPlot scales a font for the screen by the digits before "px", so it would take 13.6px for 6px.
  const font = `${Math.round(em)}px ${style.fontFamily}`;
  const axis = {
    stroke: colour('soft'),
    font,
    labelFont: font,
    ticks: {show: false},
    grid: {stroke: colour('grid'), width: 1},
  };
  /** @type {uPlot.Axis.DynamicValues} */
  const dates = (_, splits, __, ___, stepS) =>
    splits.map(t => (stepS >= 86400 || t % 86400 === 0 ? date(t) : clock(t).slice(0, stepS >= 60 ? 5 : 8)));
  return {
    tzDate: t => uPlot.tzDate(new Date(t * 1000), 'Etc/UTC'),
    padding: [0.7 * em, 1.6 * em, 0, 0],
    legend: {show: !bare},
    cursor: {show: !bare, y: false, drag: {setScale: !zoom}, sync: zoom && {key: 'trends'}},
    scales: {
      x: {time: !seconds, range: (_, from, to) => shown.options.range ?? [from, to]},
      y: {
        range: (_, low, high) =>
          signed && low != null
            ? uPlot.rangeNum(low, high, 0.1, true)
            : [Math.min(0, low ?? 0), Math.max(high * 1.08, shown.options.least ?? 0) || 1],
      },
    },
    axes: [
      {...axis, size: 2 * em, gap: 0.7 * em, space: 7 * em, grid: {show: false}, ...(seconds ? {} : {values: dates})},
      {
        ...axis,
        size: (bare ? 3.2 : 4.4) * em,
        space: 2.2 * em,
        label,
        labelSize: 1.3 * em,
        values: (_, splits) =>
          splits.map(v =>
            v !== 0 && Math.abs(v) < 1e-3 ? (+v.toPrecision(4)).toExponential() : String(+v.toPrecision(6)),
          ),
      },
    ],
    series: [
      // With no cursor the legend has no values: a dash would say that they are missing.
      {label: ' ', value: (_, t) => (t == null ? '' : seconds ? `${t.toFixed(3)} s` : `${stamp(t)} UTC`)},
      ...series.map(
        /** @returns {uPlot.Series} */ s => ({
          label: s.label,
          stroke: colour(s.colour),
          width: s.width ?? 2,
          dash: s.dash,
          value: (_, v, __, at) => (at == null ? '' : figure(v)),
          // A value between two gaps has no line to show it.
          points: {show: false, size: 4, fill: colour(s.colour), filter: (u, i) => isolated(u.data[i])},
        }),
      ),
    ],
    hooks: {
      drawClear: [
        u => {
          u.ctx.save();
          u.ctx.fillStyle = colour('barred-wash');
          for (const band of shown.options.bands ?? []) {
            const [low, high] = band.map(v => Math.max(u.bbox.top, u.valToPos(v, 'y', true)));
            u.ctx.fillRect(u.bbox.left, high, u.bbox.width, low - high);
          }
          u.ctx.restore();
        },
      ],
      setSelect: [
        u => {
          const {left, width} = u.select;
          if (!zoom || width < 8) return;
          u.setSelect({...u.select, width: 0, height: 0}, false);
          shown.options.zoom?.(u.posToVal(left, 'x'), u.posToVal(left + width, 'x'));
        },
      ],
    },
  };
}

/** @param {ArrayLike<MaybeNumber>} values */
function isolated(values) {
  const found = [...Array.from(values).keys()].filter(
    i => values[i] != null && values[i - 1] == null && values[i + 1] == null,
  );
  return found.length > 0 ? found : null;
}

/**
 * columnsOf turns rows into a column of times, and a column for each of the cells. It breaks the line wherever the
 * time steps by more than gapS(row), because a line across missing data would look like a measurement.
 * @template {{time: number}} Row
 * @param {Row[]} rows
 * @param {((row: Row) => MaybeNumber)[]} cells
 * @param {(row: Row) => number} gapS
 * @returns {Columns}
 */
export function columnsOf(rows, cells, gapS) {
  const spaced = rows.flatMap((row, i) => {
    const last = rows[i - 1];
    const here = {time: row.time, row};
    return last && row.time - last.time > gapS(last) ? [{time: (last.time + row.time) / 2, row: null}, here] : [here];
  });
  return [spaced.map(s => s.time), ...cells.map(cell => spaced.map(({row}) => (row && cell(row)) ?? null))];
}
