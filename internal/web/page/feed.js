// The daemon's present state, fetched twice a second, and how far it can be trusted.
import {get} from './api.js';
import {redraw} from './dom.js';

const LOST_AFTER_MS = 3000;

let vessel = null, live = null;
let heardAt = performance.now(), failure = null, busy = false;
let dataOffsetS = 0;

export async function poll() {
  if (busy) return;
  busy = true;
  try {
    // An answer that is long on its way would be old when it came.
    const fresh = await get('live', {}, LOST_AFTER_MS);
    const answeredAt = performance.now();
    if (fresh.revision !== vessel?.revision) {
      const described = await get('vessel', {}, 10000);
      if (vessel && described.version !== vessel.version) location.reload(); // a new release brings a new page
      vessel = described;
    }
    [live, heardAt, failure] = [fresh, answeredAt, null];
    const timed = live.shafts?.find(s => s.motion !== 'unknown' && s.time);
    // A gateway's clock may be far from the host's. A few seconds are only the last cycle's age.
    if (timed) dataOffsetS = Math.abs(timed.time - live.time) > 10 ? timed.time - live.time : 0;
  } catch (error) {
    failure = error.message;
  }
  busy = false;
  redraw();
}

// current returns {vessel, live, lost, stalled, now, dataNow}. While the daemon is lost or stalled,
// live has its readings taken out, so that no view can show an old one.
export function current() {
  const quietMs = performance.now() - heardAt;
  const lost = quietMs > LOST_AFTER_MS ? {since: live?.time, forS: quietMs / 1000, failure} : null;
  if (!live) return {lost};
  const stalled = !lost && live.stalled;
  const now = live.time + quietMs / 1000;
  return {vessel, live: normal(lost || stalled), lost, stalled, now, dataNow: now + dataOffsetS};
}

function normal(blank) {
  const shafts = (live.shafts ?? []).map(s =>
    ({...s, barred_ranges: s.barred_ranges ?? [], sections: s.sections ?? [], readings: s.readings ?? [], bearings: s.bearings ?? []}));
  return {...live, alarms: live.alarms ?? [], signals: live.signals ?? [], staircases: live.staircases ?? [],
    shafts: blank ? shafts.map(blanked) : shafts};
}

const blanked = shaft => ({
  ...shaft, motion: 'unknown', rpm: null, astern: false,
  barred_ranges: shaft.barred_ranges.map(r => ({...r, dwell_s: null})),
  sections: shaft.sections.map(s => ({id: s.id, fatigue: s.fatigue})),
  readings: shaft.readings.map(r => ({...r, value: null, exceeded: false})),
  bearings: shaft.bearings.map(b => ({...b, phase: 'idle'})),
});
