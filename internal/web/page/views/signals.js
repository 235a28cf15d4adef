// What arrives on each topic, for whoever connects a gateway or looks for a fault in one.
import {expire, load, messageOf, post} from '../api.js';
import {h, redraw} from '../dom.js';
import {DASH, duration, figure, fixed, precise, sentence, signed, stamp, title, withUnit, words} from '../format.js';
import {badge, card, empty, loaded, reading, table, when} from '../parts.js';
import {columnsOf, timeplot} from '../timeplot.js';
import {gaugePanel} from './gauge.js';

/** @import {Signal, Signals} from '#api' */
/** @import {State} from '../feed.js' */

/** @type {Record<string, [tone: string | null, text: string] | undefined>} */
const STATES = {
  receiving: ['good', 'Receiving'],
  heard: ['good', 'Heard'],
  nothing_yet: [null, 'Nothing yet'],
  refused: ['alarm', 'Arrives, but cannot be read'],
  faulty: ['alarm', 'Faulty'],
  late: ['alarm', 'Late'],
  silent: ['alarm', 'Silent'],
};

const TRACE_S = 60;

// The id of the signal whose trace is on show.
let opened = '';

let searchFailure = '';

/** @param {State} state */
export function signalsView(state) {
  // An answer from before the connection was lost says nothing about now.
  if (state.lost || state.stalled) return card('', 'Signals', null, empty('Not known.'));
  return loaded(load('signals', {trace: opened}, 0.5, 'signals'), answer => [
    errorsCard(answer.vessel_file_errors ?? []),
    card(
      '.signals',
      'Signals in the vessel file',
      null,
      (answer.signals ?? []).map(s => entry(s, answer, state)),
    ),
    unknownCard(answer),
  ]);
}

/** @param {string[]} errors */
const errorsCard = errors =>
  errors.length > 0 &&
  card(
    '.file-errors',
    'The changed vessel file was refused',
    badge('alarm', 'The old one is still in force'),
    errors.map(line => h('code', line)),
  );

/** @param {string} id */
function signalName(id) {
  const [first, ...others] = id.split('/');
  return title(first) + (others.length > 0 ? `: ${others.map(words).join(', ')}` : '');
}

/**
 * @param {Signal} s
 * @param {Signals} answer
 * @param {State} state
 */
function entry(s, answer, state) {
  const [tone, text] = STATES[s.state] ?? [null, title(s.state)];
  const open = s.id === opened;
  const similar = answer.unknown_topics?.find(t => t.resembles === s.id);
  const onclick = () => {
    opened = open ? '' : s.id;
    expire();
    redraw();
  };
  return h(
    'article.signal',
    {key: s.id, 'data-signal': s.id},
    h(
      'header',
      h('h3', signalName(s.id), s.role === 'specimen' && ' (specimens)'),
      h('code', s.topic),
      badge(tone, text),
      s.role === 'measured' &&
        h(
          'button.open',
          {type: 'button', 'aria-expanded': String(open), onclick},
          open ? 'Close' : s.takes_zero ? 'Trace and zero' : 'Trace',
        ),
    ),
    s.role === 'measured' && figures(s),
    h('p.note', counts(s, state)),
    s.sample && h('p', 'Last good message: ', h('code', s.sample)),
    similar && h('p.similar', 'Messages arrive on a topic with a similar name: ', h('code', similar.topic)),
    s.last_error &&
      h(
        'div.reject',
        {class: s.state !== 'refused' && 'past'},
        h('p', `Last refused at ${stamp(s.last_error_time)} UTC. `, h('b', `${sentence(s.last_error)}.`)),
        h('code', s.last_error_sample ?? '(an empty message)'),
      ),
    open && [trace(s), s.takes_zero && gaugePanel(s)],
  );
}

/** @param {Signal} s */
const countsPulses = s => s.pulses != null && s.rate_hz == null;

/** @param {Signal} s */
const figures = s =>
  h(
    'div.gauges',
    countsPulses(s)
      ? reading('Raw', fixed(s.raw), 'pulses/s', {class: 'raw'})
      : reading('Raw', precise(s.raw), '', {class: 'raw'}),
    reading('Scaled', figure(s.value), words(s.unit), {class: 'scaled'}),
    s.takes_zero && reading('Torque', figure(s.torque_knm), 'kN·m', {class: 'torque'}),
    s.pulses != null && reading('Pulses counted', fixed(s.pulses), '', {class: 'pulses'}),
    !countsPulses(s) && reading('Sample rate', figure(s.rate_hz), 'Hz', {class: 'rate'}),
    reading('Clock offset', signed(s.clock_offset_s, 2), 's', {
      class: 'offset',
      title: "The newest sample's stamp, less this computer's time when it came",
    }),
  );

/**
 * @param {Signal} s
 * @param {State} state
 */
function counts(s, state) {
  const judged = state.live.signals.find(l => `${l.shaft}/${l.id}` === s.id);
  const since = judged
    ? `, duplicates ${fixed(judged.duplicates)}, gaps ${fixed(judged.gaps)}, repairs ${fixed(judged.repairs)}`
    : '';
  const {messages, rejects} = s;
  const age = s.age_s == null ? '' : ` Last usable data ${duration(s.age_s)} ago.`;
  return `Messages ${fixed(messages)}, refused ${fixed(rejects)}${since}.${age}`;
}

/** @param {Signal} s */
function trace(s) {
  const points = s.trace ?? [];
  const end = points.at(-1)?.time;
  if (end == null) return empty('There is no trace yet.');
  const band = {colour: 'data-soft', width: 1};
  // A slow signal's points lie further apart than a fast one's, and that is no gap.
  const gapS = 2.5 * Math.max(0.2, 1 / (s.rate_hz ?? 1));
  const pulsed = countsPulses(s);
  return h(
    'div.trace',
    {class: s.raw == null && 'old'},
    timeplot(
      points,
      () => columnsOf(points, pulsed ? [p => p.mean] : [p => p.max, p => p.min, p => p.mean], () => gapS),
      {
        label: pulsed ? 'pulses/s' : 'raw',
        signed: !pulsed,
        range: [end - TRACE_S, end],
        series: [
          ...(pulsed
            ? []
            : [
                {label: 'Highest', ...band},
                {label: 'Lowest', ...band},
              ]),
          {label: 'Mean', colour: 'data'},
        ],
      },
    ),
  );
}

async function search() {
  searchFailure = '';
  await post('signals/search', {}).catch(error => {
    searchFailure = messageOf(error);
  });
  expire();
  redraw();
}

/** @param {Signals} answer */
function unknownCard({unknown_topics: topics, sees_all_topics: seesAll, search: last}) {
  const searching = !!last && last.left_s > 0;
  const problem = searchFailure || (!searching && last?.problem);
  const none = seesAll
    ? 'None has arrived.'
    : last && !searching
      ? 'The search found none.'
      : 'An external broker sends only the topics that are asked for. A search asks for all, and ends by itself.';
  return card(
    '.unknown',
    'Topics that the vessel file does not name',
    !seesAll &&
      h(
        'button',
        {id: 'search', type: 'button', disabled: searching, onclick: search},
        searching ? `Searching: ${withUnit(fixed(last.left_s), 's')} left` : 'Search the broker',
      ),
    problem && h('p.failed', `The search failed: ${problem}.`),
    topics?.length
      ? table(
          [
            [
              'Topic',
              t => [h('code', t.topic), t.resembles && h('p.similar', `Is it meant for ${signalName(t.resembles)}?`)],
            ],
            ['#Messages', t => fixed(t.messages)],
            ['Last, UTC', t => when(t.time)],
            ['Start of the last message', t => h('code', t.sample || DASH)],
          ],
          topics,
        )
      : !problem && empty(none),
  );
}
