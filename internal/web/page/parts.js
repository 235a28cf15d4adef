// The pieces that every view is built from.
import {h, redraw} from './dom.js';
import {DASH, clock, date} from './format.js';

export const card = (selector, heading, aside, ...body) =>
  h(`section.card${selector}`, h('header', h('h2', heading), aside && h('div.aside', aside)), body);

export const empty = text => h('p.empty', text);

// reading is one large number with its label and unit.
export const reading = (label, text, unit, props = {}) =>
  h('div.reading', props, h('span.label', label),
    h('span.value', {class: text === DASH && 'missing'}, text, text !== DASH && h('span.unit', unit)));

// when is a time in a table, where it may wrap only between its date and its clock.
export const when = seconds => [h('span.whole', date(seconds)), '\u00a0 ', clock(seconds)];

// badge names a state in words as well as colour.
export const badge = (level, text) => h('span.badge', {class: level}, text);

// meter is a bar filled to a fraction, with marks at other fractions.
export function meter(fraction, level, marks = []) {
  const at = f => `${100 * Math.min(1, Math.max(0, f))}%`;
  return h('svg.meter', {class: level, 'aria-hidden': 'true'},
    h('rect.track', {y: '20%', width: '100%', height: '60%', rx: 3}),
    Number.isFinite(fraction) && h('rect.fill', {y: '20%', width: at(fraction), height: '60%', rx: 3}),
    marks.map(m => h('line', {class: m.class, x1: at(m.at), x2: at(m.at), y2: '100%'})));
}

// choice is a row of buttons of which one is pressed. Options are [value, label] pairs.
export const choice = (label, options, current, choose) =>
  h('div.choice', {role: 'group', 'aria-label': label}, options.map(([value, text]) =>
    h('button', {type: 'button', 'aria-pressed': String(value === current), onclick: () => { choose(value); redraw(); }}, text)));

// menu is choice for a longer list.
export const menu = (label, options, current, choose) =>
  h('label.menu', label, h('select', {onchange: event => { choose(event.target.value); redraw(); }},
    options.map(([value, text]) => h('option', {key: value, value, selected: value === current}, text))));

// table takes columns of [heading, cell(row)]. A heading that starts with # is of numbers.
export function table(columns, rows, rowProps = () => ({})) {
  const align = heading => ({class: heading.startsWith('#') && 'number'});
  columns = columns.filter(Boolean);
  return h('div.scroll', h('table',
    h('thead', h('tr', columns.map(([heading]) => h('th', align(heading), heading.replace(/^#/, ''))))),
    h('tbody', rows.map((row, i) =>
      h('tr', rowProps(row), columns.map(([heading, cell]) => h('td', align(heading), cell(row, i))))))));
}

// loaded shows a result of api.load, or why there is none.
export function loaded(entry, show) {
  if (entry.error) return h('p.empty.failed', `Could not load: ${entry.error}.`);
  return entry.data ? show(entry.data) : empty('Loading…');
}

// listed is loaded for the routes that return records.
export const listed = (entry, none, show) =>
  loaded(entry, ({records, truncated}) => (records.length === 0 ? empty(none) :
    [show(records), truncated && h('p.note', `These are the latest ${records.length}.`)]));

export const legend = (...items) =>
  h('div.legend', items.filter(Boolean).map(([kind, text]) => h('span', h('i', {class: kind}), text)));
