import {messageOf} from './api.js';
import {h, render} from './dom.js';
import * as feed from './feed.js';
import {clock, date} from './format.js';
import * as horn from './horn.js';
import {empty, themeButton} from './parts.js';
import {alarmsView} from './views/alarms.js';
import {banner, causes} from './views/banner.js';
import {bearingsView, beingJacked} from './views/bearings.js';
import {fatigueView} from './views/fatigue.js';
import {signalsView} from './views/signals.js';
import {specimensView} from './views/specimens.js';
import {systemView} from './views/system.js';
import {trendsView} from './views/trends.js';
import {watchView} from './views/watch.js';

/** @import {Child} from './dom.js' */
/** @import {NoState, State} from './feed.js' */

/**
 * @typedef {object} View
 * @property {string} id
 * @property {string} label
 * @property {(state: State) => Child} view
 * @property {(state: State) => boolean} [offered]
 * @property {(state: State) => number} [count] The number that stands beside the label.
 */

/** @param {State} state */
const hasSpeed = state => state.vessel.shafts.some(s => s.has_speed);

/** @param {State} state */
const hasSections = state => state.vessel.shafts.some(s => s.has_speed && !!s.sections?.length);

/** @param {State} state */
const bearings = state => state.live.shafts.flatMap(s => s.bearings);

/**
 * A view is offered when the vessel has something to show in it.
 * @type {View[]}
 */
const VIEWS = [
  {id: 'watch', label: 'Watch', view: watchView, offered: hasSpeed},
  {id: 'alarms', label: 'Alarms', view: alarmsView, count: state => state.live.alarms.length},
  {id: 'trends', label: 'Trends', view: trendsView, offered: hasSpeed},
  {id: 'fatigue', label: 'Fatigue', view: fatigueView, offered: hasSections},
  {
    id: 'bearings',
    label: 'Bearings',
    view: bearingsView,
    offered: state => bearings(state).length > 0,
    count: state => bearings(state).filter(beingJacked).length,
  },
  {id: 'specimens', label: 'Specimens', view: specimensView, offered: state => state.live.staircases.length > 0},
  {id: 'signals', label: 'Signals', view: signalsView, count: state => state.live.signals.filter(s => s.stale).length},
  {id: 'system', label: 'System', view: systemView, count: state => state.live.problems.length},
];

/**
 * @param {State | NoState} state
 * @param {View[]} views
 * @param {View | undefined} shown
 */
function masthead(state, views, shown) {
  const now = state.lost ? null : state.now;
  /** @param {View} view */
  const count = view => (state.live ? (view.count?.(state) ?? 0) : 0);
  return h(
    'header.masthead',
    h('h1', state.vessel?.name || 'shaftwatch'),
    h(
      'nav',
      views.map(v =>
        h(
          'a',
          {href: `#${v.id}`, 'aria-current': v === shown && 'page'},
          v.label,
          count(v) > 0 && h('span.count', count(v)),
        ),
      ),
    ),
    h(
      'div.tools',
      h(
        'button',
        {
          id: 'sound',
          type: 'button',
          class: horn.blocked() ? 'attention warning' : 'quiet',
          onclick: horn.test,
          'data-sounding': horn.sounding(),
        },
        horn.blocked() ? 'Sound is off: tap here' : 'Test sound',
      ),
      themeButton(),
      h('time', h('span.date', date(now), ' '), h('b', clock(now)), ' UTC'),
    ),
  );
}

/**
 * @param {State | NoState} state
 * @param {View | undefined} shown
 */
function body(state, shown) {
  if (!shown || !state.live) return empty('Connecting…');
  try {
    return shown.view(state);
  } catch (error) {
    // A fault in one view must not take the alarm banner with it.
    console.error(error);
    return h('p.empty.failed', `This view could not be drawn: ${messageOf(error)}`);
  }
}

const app = /** @type {HTMLElement} */ (document.getElementById('app'));

function draw() {
  const state = feed.current();
  const views = state.live ? VIEWS.filter(v => v.offered?.(state) ?? true) : [];
  const shown = views.find(v => `#${v.id}` === location.hash) ?? views[0];
  const unanswered = causes(state);
  horn.update(unanswered);
  document.title = `${unanswered.length > 0 ? 'ALARM · ' : ''}${state.vessel?.name ? `${state.vessel.name} · ` : ''}shaftwatch`;
  render(
    app,
    h('div.top', masthead(state, views, shown), banner(state)),
    h(
      'main',
      {key: shown?.id, id: shown && `view-${shown.id}`, class: (state.lost || state.stalled) && 'stale'},
      body(state, shown),
    ),
  );
}

let pending = false;
function schedule() {
  if (pending) return;
  pending = true;
  queueMicrotask(() => {
    pending = false;
    draw();
  });
}

for (const event of ['redraw', 'hashchange', 'resize']) addEventListener(event, schedule);

// The page's own timer is there in case the worker cannot start.
let tickedAt = -Infinity;
function tick() {
  if (performance.now() - tickedAt < 400) return;
  tickedAt = performance.now();
  feed.poll();
  if (feed.current().lost) schedule();
}
new Worker(new URL('ticker.js', import.meta.url)).onmessage = tick;
setInterval(tick, 1000);
tick();

// A tablet that goes to sleep sounds no alarm.
const stayAwake = () => navigator.wakeLock?.request('screen').catch(() => {});
document.addEventListener('visibilitychange', stayAwake);
stayAwake();
