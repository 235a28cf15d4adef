// The section whose history is on show.
import {title, words} from '../format.js';
import {menu} from '../parts.js';

/** @import {State} from '../feed.js' */

/**
 * A Subject names a shaft and a section in a query.
 * @typedef {{shaft: string, section: string | undefined}} Subject
 */

let chosen = '';

/**
 * A shaft with a speed pick-up and no section still has speeds and passages.
 * @param {State} state
 */
const subjects = state =>
  state.live.shafts.flatMap(shaft => {
    const described = state.vessel.shafts.find(d => d.id === shaft.id);
    if (!described?.has_speed) return [];
    return (shaft.sections.length > 0 ? shaft.sections : [null]).map(section => ({
      id: `${shaft.id}/${section?.id ?? ''}`,
      shaft,
      section,
      described,
    }));
  });

/** @param {State} state */
export const chosenSection = state => subjects(state).find(s => s.id === chosen) ?? subjects(state)[0];

/** @param {State} state */
export function sectionMenu(state) {
  /** @type {[id: string, text: string][]} */
  const options = subjects(state).map(s => [s.id, title(s.shaft.id) + (s.section ? `: ${words(s.section.id)}` : '')]);
  return (
    options.length > 1 &&
    menu('Section', options, chosenSection(state).id, id => {
      chosen = id;
    })
  );
}
