// The daemon's present state, fetched twice a second, and how far it can be trusted.
import {get, messageOf} from './api.js';
import {redraw} from './dom.js';

/** @import {Alarm, LiveBearing, LiveRange, LiveSection, LiveShaft, LiveSignal, Present} from '#api' */
/** @import {Reading, ShaftOutline, Staircase, VesselOutline} from '#api' */

/**
 * Section, Shaft, Live and Vessel are the API's answers as the views get them. A list is never null,
 * and a section may have lost its readings.
 * @typedef {Pick<LiveSection, 'id' | 'fatigue'> & Partial<LiveSection>} Section
 * @typedef {{barred_ranges: LiveRange[], sections: Section[], readings: Reading[], bearings: LiveBearing[]}} ShaftLists
 * @typedef {Omit<LiveShaft, keyof ShaftLists> & ShaftLists} Shaft
 * @typedef {{shafts: Shaft[], alarms: Alarm[], signals: LiveSignal[], staircases: Staircase[], problems: string[]}} Lists
 * @typedef {Omit<Present, keyof Lists> & Lists} Live
 * @typedef {Omit<VesselOutline, 'shafts'> & {shafts: ShaftOutline[]}} Vessel
 */

/**
 * State is what every view is drawn from. `now` is on the host's clock, and `dataNow` is on the clock of the data.
 * Until the daemon has answered once, there is only NoState.
 * @typedef {{since: number | undefined, forS: number, failure: string | null}} Lost
 * @typedef {{vessel: Vessel, live: Live, lost: Lost | null, stalled: boolean, now: number, dataNow: number}} State
 * @typedef {{lost: Lost | null, vessel?: undefined, live?: undefined, stalled?: undefined, now?: undefined}} NoState
 */

const LOST_AFTER_MS = 3000;

/** @type {Vessel | null} */
let vessel = null;
/** @type {Present | null} */
let live = null;
/** @type {string | null} */
let failure = null;
let heardAt = performance.now();
/** @type {Promise<void> | null} */
let polling = null;
let dataOffsetS = 0;

export function poll() {
  polling ??= fetchState();
  return polling;
}

// refresh is poll after an action. An answer that was already on its way may not show that action.
export async function refresh() {
  await polling;
  await poll();
}

async function fetchState() {
  try {
    // An answer that is long on its way would be old when it came.
    const fresh = await get('live', {}, LOST_AFTER_MS);
    const answeredAt = performance.now();
    if (fresh.revision !== vessel?.revision) {
      const described = await get('vessel', {}, 10000);
      // A new release brings a new page.
      if (vessel && described.version !== vessel.version) location.reload();
      vessel = {...described, shafts: described.shafts ?? []};
    }
    [live, heardAt, failure] = [fresh, answeredAt, null];
    const timed = live.shafts?.find(s => s.motion !== 'unknown' && s.time);
    // A gateway's clock may be far from the host's. A few seconds are only the last cycle's age.
    if (timed) dataOffsetS = Math.abs(timed.time - live.time) > 10 ? timed.time - live.time : 0;
  } catch (error) {
    failure = messageOf(error);
  }
  polling = null;
  redraw();
}

/**
 * current returns the present state. While the daemon is lost or stalled, the readings are taken out,
 * so that no view can show an old one.
 * @returns {State | NoState}
 */
export function current() {
  const quietMs = performance.now() - heardAt;
  const lost = quietMs > LOST_AFTER_MS ? {since: live?.time, forS: quietMs / 1000, failure} : null;
  if (!live || !vessel) return {lost};
  const stalled = !lost && live.stalled;
  const now = live.time + quietMs / 1000;
  return {vessel, live: normal(live, lost !== null || stalled), lost, stalled, now, dataNow: now + dataOffsetS};
}

/**
 * @param {Present} live
 * @param {boolean} blank
 * @returns {Live}
 */
function normal(live, blank) {
  const shafts = (live.shafts ?? []).map(s => ({
    ...s,
    barred_ranges: s.barred_ranges ?? [],
    sections: s.sections ?? [],
    readings: s.readings ?? [],
    bearings: s.bearings ?? [],
  }));
  return {
    ...live,
    alarms: live.alarms ?? [],
    signals: live.signals ?? [],
    staircases: live.staircases ?? [],
    problems: live.problems ?? [],
    shafts: blank ? shafts.map(blanked) : shafts,
  };
}

/** @type {(shaft: Shaft) => Shaft} */
const blanked = shaft => ({
  ...shaft,
  motion: 'unknown',
  rpm: null,
  torque_knm: null,
  power_kw: null,
  astern: false,
  barred: false,
  barred_ranges: shaft.barred_ranges.map(r => ({...r, dwell_s: null})),
  sections: shaft.sections.map(s => ({id: s.id, fatigue: s.fatigue})),
  readings: shaft.readings.map(r => ({...r, value: null, exceeded: false})),
  bearings: shaft.bearings.map(b => ({...b, phase: 'idle'})),
});
