// The section whose history is on show.
import {title, words} from '../format.js';
import {menu} from '../parts.js';

let chosen = '';

// A shaft with a speed pick-up and no section still has speeds and passages.
const subjects = state => state.live.shafts.flatMap(shaft => {
  const described = state.vessel.shafts.find(d => d.id === shaft.id);
  if (!described?.has_speed) return [];
  return (shaft.sections.length > 0 ? shaft.sections : [null]).map(section => ({id: `${shaft.id}/${section?.id ?? ''}`, shaft, section, described}));
});

export const chosenSection = state => subjects(state).find(s => s.id === chosen) ?? subjects(state)[0];

export function sectionMenu(state) {
  const options = subjects(state).map(s => [s.id, title(s.shaft.id) + (s.section ? `: ${words(s.section.id)}` : '')]);
  return options.length > 1 && menu('Section', options, chosenSection(state).id, id => { chosen = id; });
}
