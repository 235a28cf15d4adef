// The fitter's view: the jack, the result of one bearing, the whole line, and the bearing's earlier runs.
import {h, redraw} from '../dom.js';
import {title, words} from '../format.js';
import {campaignCard} from './campaign.js';
import {jackCard, setup} from './jack.js';
import {historyCard} from './jackhistory.js';
import {finished} from './jackresult.js';
import {inProgress} from './jackrun.js';

/** @import {JackupSummary, LiveBearing} from '#api' */
/** @import {State} from '../feed.js' */

/** @typedef {LiveBearing & {shaft: string, key: string, name: string}} Bearing */

/**
 * The key of the bearing that was being jacked when the view was last drawn.
 * @type {string | undefined}
 */
let jacking;

/**
 * The run that was picked from a bearing's history. It is counted from the end, and given up when the history changes.
 * @type {{history: string, back: number} | null}
 */
let picked = null;

/** @param {LiveBearing} bearing */
export const beingJacked = bearing => bearing.phase !== 'idle' && (!!bearing.typed || bearing.jack?.here !== false);

/** @param {Bearing} b */
const revision = b =>
  `${b.key} ${b.history?.length} ${b.history?.at(-1)?.time} ${b.history?.filter(r => r.discarded).length}`;

/** @param {State} state */
export function bearingsView(state) {
  /** @type {Bearing[]} */
  const all = state.live.shafts.flatMap(shaft =>
    shaft.bearings.map(b => ({
      ...b,
      shaft: shaft.id,
      key: `${shaft.id}/${b.id}`,
      name: state.live.shafts.length > 1 ? `${title(shaft.id)}: ${words(b.id)}` : title(b.id),
    })),
  );
  // The view goes to a jack when it starts, and can then be moved away again.
  const started = all.find(b => beingJacked(b) && !b.typed) ?? all.find(beingJacked);
  if (started && started.key !== jacking && !setup.typing) {
    setup.bearing = started.key;
    if (!started.typed) [setup.condition, setup.angle] = [started.condition, String(started.jack?.angle_deg ?? '')];
  }
  jacking = started?.key;
  const bearing = all.find(b => b.key === setup.bearing) ?? all[0];
  if (!bearing.conditions?.includes(setup.condition)) setup.condition = bearing.last?.condition ?? bearing.condition;
  if (!bearing.conditions?.includes(setup.condition)) setup.condition = bearing.condition;

  const history = bearing.history ?? [];
  const earlier = picked?.history === revision(bearing) ? history.at(-picked.back) : undefined;
  /** @param {JackupSummary} run */
  function show(run) {
    picked = {history: revision(bearing), back: history.length - history.indexOf(run)};
    setup.typing = false;
    redraw();
    scrollTo(0, 0);
  }
  return [
    jackCard(bearing, all),
    h('div.jack', bearing.phase !== 'idle' || setup.typing ? inProgress(bearing) : finished(bearing, earlier)),
    campaignCard(bearing.shaft, setup.condition, all.map(revision).join()),
    history.length > 0 && historyCard(bearing, earlier, show),
  ];
}
