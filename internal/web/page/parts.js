// The pieces that every view is built from.
import {h, redraw, remember} from './dom.js';
import {clock, DASH, date, exists} from './format.js';

/** @import {Loaded} from './api.js' */
/** @import {Child, ClassName, Props} from './dom.js' */
/** @import {MaybeNumber} from './format.js' */

/**
 * @param {string} selector
 * @param {Child} heading
 * @param {Child} aside
 * @param {Child[]} body
 */
export const card = (selector, heading, aside, ...body) =>
  h(`section.card${selector}`, h('header', h('h2', heading), aside && h('div.aside', aside)), body);

/** @param {string} text */
export const empty = text => h('p.empty', text);

/**
 * reading is one large number with its label and unit.
 * @param {string} label
 * @param {string} text
 * @param {string} [unit]
 * @param {Props} [props]
 */
export const reading = (label, text, unit, props = {}) =>
  h(
    'div.reading',
    props,
    h('span.label', label),
    h('span.value', {class: text === DASH && 'missing'}, text, text !== DASH && h('span.unit', unit)),
  );

/**
 * when is a time in a table, where it may wrap only between its date and its clock.
 * @param {number} seconds
 */
export const when = seconds => [h('span.whole', date(seconds)), '\u00a0 ', clock(seconds)];

/**
 * badge names a state in words as well as colour.
 * @param {ClassName} level
 * @param {string} text
 */
export const badge = (level, text) => h('span.badge', {class: level}, text);

/**
 * meter is a bar filled to a fraction, with marks at other fractions.
 * @param {MaybeNumber} fraction
 * @param {ClassName} [level]
 * @param {{at: number, class?: string}[]} [marks]
 */
export function meter(fraction, level, marks = []) {
  /** @param {number} f */
  const at = f => `${100 * Math.min(1, Math.max(0, f))}%`;
  return h(
    'svg.meter',
    {class: level, 'aria-hidden': 'true'},
    h('rect.track', {y: '20%', width: '100%', height: '60%', rx: 3}),
    exists(fraction) && h('rect.fill', {y: '20%', width: at(fraction), height: '60%', rx: 3}),
    marks.map(m => h('line', {class: m.class, x1: at(m.at), x2: at(m.at), y2: '100%'})),
  );
}

/**
 * choice is a row of buttons of which one is pressed.
 * @template T
 * @param {string} label
 * @param {[value: T, text: string][]} options
 * @param {T | null} current
 * @param {(value: T) => void} choose
 */
export const choice = (label, options, current, choose) =>
  h(
    'div.choice',
    {role: 'group', 'aria-label': label},
    options.map(([value, text]) =>
      h(
        'button',
        {
          type: 'button',
          'aria-pressed': String(value === current),
          onclick: () => {
            choose(value);
            redraw();
          },
        },
        text,
      ),
    ),
  );

/**
 * menu is choice for a longer list.
 * @param {string} label
 * @param {[value: string, text: string][]} options
 * @param {string} current
 * @param {(value: string) => void} choose
 */
export const menu = (label, options, current, choose) =>
  h(
    'label.menu',
    label,
    h(
      'select',
      {
        onchange: event => {
          choose(event.target.value);
          redraw();
        },
      },
      options.map(([value, text]) => h('option', {key: value, value, selected: value === current}, text)),
    ),
  );

/**
 * @template Row
 * @typedef {[heading: string, cell: (row: Row) => Child]} Column
 */

/**
 * table aligns a column as numbers if its heading starts with #.
 * @template Row
 * @param {Column<NoInfer<Row>>[]} columns
 * @param {Row[]} rows
 * @param {(row: Row) => Props} [rowProps]
 */
export function table(columns, rows, rowProps = () => ({})) {
  /** @param {string} heading */
  const align = heading => ({class: heading.startsWith('#') && 'number'});
  return h(
    'div.scroll',
    h(
      'table',
      h(
        'thead',
        h(
          'tr',
          columns.map(([heading]) => h('th', align(heading), heading.replace(/^#/, ''))),
        ),
      ),
      h(
        'tbody',
        rows.map(row =>
          h(
            'tr',
            rowProps(row),
            columns.map(([heading, cell]) =>
              h('td', {...align(heading), 'data-heading': heading.replace(/^#/, '')}, cell(row)),
            ),
          ),
        ),
      ),
    ),
  );
}

/**
 * loaded shows a result of api.load, or why there is none.
 * @template T
 * @param {Loaded<T>} entry
 * @param {(data: T) => Child} show
 */
export function loaded(entry, show) {
  if (entry.error) return h('p.empty.failed', `Could not load: ${entry.error}.`);
  return entry.data ? show(entry.data) : empty('Loading…');
}

/**
 * listed is loaded for the routes that return records.
 * @template T
 * @param {Loaded<{records: T[] | null, truncated: boolean}>} entry
 * @param {string} none
 * @param {(records: T[]) => Child} show
 */
export const listed = (entry, none, show) =>
  loaded(entry, ({records, truncated}) =>
    !records?.length
      ? empty(none)
      : [show(records), truncated && h('p.note', `These are the latest ${records.length}.`)],
  );

/** @typedef {[kind: string, text: string] | false} LegendItem */

/** @param {LegendItem[]} items */
export const legend = (...items) =>
  h(
    'div.legend',
    items.filter(item => item !== false).map(([kind, text]) => h('span', h('i', {class: kind}), text)),
  );

function toggleTheme() {
  const root = document.documentElement.dataset;
  root.theme = root.theme === 'night' ? 'day' : 'night';
  remember('theme', root.theme);
  redraw();
}

export const themeButton = () =>
  h(
    'button.quiet',
    {id: 'theme', type: 'button', onclick: toggleTheme},
    document.documentElement.dataset.theme === 'night' ? 'Day' : 'Night',
  );
