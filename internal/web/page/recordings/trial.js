// The trial as a whole: its verdict, its runs and its findings.
import {download} from '../api.js';
import {h} from '../dom.js';
import {DASH, plural, sentence, title} from '../format.js';
import {badge, card, empty, table} from '../parts.js';
import {editRun} from './marks.js';
import {address, attempt, send} from './server.js';
import {go, rangeOfRun, rangeText, sight} from './sight.js';

/** @import {Child} from '../dom.js' */
/** @import {Place} from './sight.js' */
/** @import {Judgement, RunState, State} from './types.js' */

const LEVELS = {pass: 'good', fail: 'critical', inconclusive: 'warning'};

/**
 * @param {Judgement | null} judgement
 * @returns {[look: string, heading: string, line: string]}
 */
function summary(judgement) {
  if (!judgement) return ['waiting', 'Judging…', 'The trial is being analysed with your last change.'];
  if (!judgement.verdict) return ['outline warning', 'No verdict', judgement.error];
  if (judgement.verdict === 'pass') {
    const notes = judgement.warnings?.length ?? 0;
    const reminder = notes > 0 ? ` Read the ${plural(notes, 'note')} below the charts before you sign.` : '';
    return ['calm', 'Pass', `No limit is exceeded.${reminder}`];
  }
  const [first, ...others] = [...(judgement.failures ?? []), ...(judgement.doubts ?? [])];
  const heading = `${title(judgement.verdict)}${others.length > 0 ? `, with ${others.length + 1} findings` : ''}`;
  return [`outline ${LEVELS[judgement.verdict]}`, heading, first];
}

/**
 * saveButton writes the file that the command line names. Where it names none, the browser gets a download.
 * @param {State} state
 * @param {'trial' | 'report'} what
 * @param {string} noun
 */
function saveButton(state, what, noun) {
  const {path, saved} = state[what];
  const props = {
    id: `save-${what}`,
    type: 'button',
    disabled: saved || (what === 'report' && !state.judgement?.verdict),
  };
  if (!path) return h('button', {...props, onclick: () => fetchFile(what)}, `Download ${noun}`);
  const onclick = () => attempt(send(`save/${what}`, {revision: state.revision}));
  return h(
    'button',
    {...props, title: path, class: !saved && 'primary', onclick},
    saved ? `${sentence(noun)} saved` : `Save ${noun}`,
  );
}

/** @param {'trial' | 'report'} what */
const fetchFile = what => attempt(download(address(`download/${what}`)));

/** @param {State} state */
export function banner(state) {
  const [look, heading, line] = summary(state.judgement);
  const undo = () => attempt(send('undo', {revision: state.revision}));
  return h(
    'div.banner',
    {class: look, role: 'status'},
    h('span.sign'),
    h('div.words', h('div.heading', {id: 'verdict'}, heading), h('div.line', {title: line}, line)),
    h(
      'div.actions',
      h('button', {id: 'undo', type: 'button', disabled: !state.can_undo, onclick: undo}, 'Undo'),
      saveButton(state, 'trial', 'trial file'),
      saveButton(state, 'report', 'report'),
    ),
  );
}

/** @type {(state: State, place: Place, text: string) => Child} */
function link(state, place, text) {
  const onclick = () => {
    go(state, place);
    scrollTo({top: 0});
  };
  return h('button.link', {type: 'button', onclick}, text);
}

/** @type {(state: State, what: {run: string, exclusion?: number}) => Child} */
const removeButton = (state, what) =>
  h(
    'button.quiet',
    {type: 'button', onclick: () => attempt(send('remove', {revision: state.revision, ...what}))},
    'Remove',
  );

/** @type {(state: State, run: RunState) => Child} */
const exclusions = (state, run) =>
  run.exclude.map(({from_s, to_s, reason}, exclusion) => {
    const beside = to_s - from_s;
    const place = {recording: run.recording, range: /** @type {[number, number]} */ ([from_s - beside, to_s + beside])};
    return h(
      'div.exclusion',
      link(state, place, `${+from_s.toFixed(3)} to ${+to_s.toFixed(3)}\u00a0s: ${reason}`),
      removeButton(state, {run: run.id, exclusion}),
    );
  });

/** @param {State} state */
export const runsCard = state =>
  card(
    '.runs',
    'Runs',
    state.trial.path && [
      state.trial.path,
      h('button.quiet', {type: 'button', onclick: () => fetchFile('trial')}, 'Download a copy'),
    ],
    table(
      [
        ['Run', run => link(state, {recording: run.recording, range: rangeOfRun(state, run)}, run.id)],
        ['Recording', run => state.recordings[run.recording].name],
        [
          'Condition',
          run => [
            title(run.condition) || 'As in the vessel file',
            run.load_percent !== null && `, ${run.load_percent} % load`,
          ],
        ],
        ['Time', run => h('span.whole', rangeText(rangeOfRun(state, run), 1))],
        ['Excluded', run => exclusions(state, run)],
        ['Verdict', run => (run.verdict ? badge(LEVELS[run.verdict], title(run.verdict)) : DASH)],
        [
          '',
          run =>
            h(
              'div.actions',
              h('button.quiet', {type: 'button', onclick: () => editRun(state, run)}, 'Change'),
              removeButton(state, {run: run.id}),
            ),
        ],
      ],
      state.runs,
      run => ({'aria-current': run.recording === sight.place.recording && 'true'}),
    ),
  );

/** @param {State} state */
export function findingsCard({judgement}) {
  /** @type {[heading: string, lines: string[] | null | undefined][]} */
  const groups = [
    ['No verdict', judgement?.error ? judgement.error.split('\n') : []],
    ['Limits exceeded', judgement?.failures],
    ['Doubts', judgement?.doubts],
    ['To be noted', judgement?.warnings],
  ];
  const lists = groups
    .filter(([, lines]) => lines?.length)
    .map(([heading, lines]) => [
      h('b', heading),
      h(
        'ul.findings',
        lines?.map(line => h('li', line)),
      ),
    ]);
  return card('', 'Findings', null, lists.length > 0 ? lists : empty(judgement ? 'There are none.' : 'Judging…'));
}
