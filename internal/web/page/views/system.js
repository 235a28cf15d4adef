// The health of the broker, the store and InfluxDB.
import {load} from '../api.js';
import {h} from '../dom.js';
import {bytes, DASH, duration, fixed, sentence, title, words} from '../format.js';
import {badge, card, empty, listed, loaded, meter, table, when} from '../parts.js';

/** @import {ClientRefusal, Health} from '#api' */
/** @import {Child} from '../dom.js' */
/** @import {State} from '../feed.js' */

/** @param {([label: string, text: string] | false)[]} pairs */
const facts = (...pairs) =>
  h(
    'dl',
    pairs.filter(pair => pair !== false).map(([label, text]) => [h('dt', label), h('dd', text)]),
  );

/** @param {string | undefined} text */
const problem = text => text && h('p.failed', sentence(text));

/** @param {State} state */
export function systemView(state) {
  const health = load('health', {}, 2);
  /**
   * A health report from before the connection was lost says nothing about now.
   * @type {(selector: string, heading: string, show: (health: Health) => Child) => Child}
   */
  const part = (selector, heading, show) =>
    card(selector, heading, null, state.lost ? empty('Not known.') : loaded(health, show));
  return [
    state.live.problems.length > 0 &&
      card(
        '',
        'Problems',
        null,
        h(
          'ul.findings',
          state.live.problems.map(p => h('li', sentence(p))),
        ),
      ),
    h(
      'div.columns.three',
      part('.broker', 'MQTT broker', broker),
      part('', 'Local store', storage),
      part('.influx', 'InfluxDB', targets),
    ),
    !state.lost && refusalsCard(health.data?.broker.refusals ?? []),
    h('div.columns', qualityCard(), settingsCard()),
    h(
      'p.note',
      `shaftwatch ${state.vessel.version}. Rules: ${state.vessel.rules.toUpperCase()}. `,
      health.data && `Running for ${duration(health.data.uptime_s)}. `,
      'It has no class approval. ',
      h('a', {href: 'api/v1/openapi.json'}, 'API'),
    ),
  ];
}

/** @param {Health} health */
const broker = ({broker: b, ...counts}) => [
  h(
    'p',
    b.connected ? badge('good', 'Connected') : badge('alarm', 'Not connected'),
    ' ',
    b.embedded ? `Embedded, ${b.address}` : b.address,
  ),
  problem(b.problem),
  h(
    'p',
    b.announcing ? badge('good', 'Publishing') : badge('alarm', 'Not publishing'),
    ' Alarm states for other systems',
  ),
  b.connected && problem(b.announce_problem),
  facts(
    ['Messages', fixed(counts.messages)],
    ['Malformed', fixed(counts.rejects)],
    ['Too large or too many', fixed(counts.oversize + counts.over_rate)],
    ['On unknown topics', fixed(counts.ignored)],
    ['Connections made', fixed(b.connects)],
  ),
];

/** @param {ClientRefusal[]} refusals */
const refusalsCard = refusals =>
  refusals.length > 0 &&
  card(
    '.refusals',
    'Clients that the broker refused',
    null,
    table(
      [
        ['Last time, UTC', r => when(r.time)],
        ['Client', r => [r.client_id, r.address].filter(Boolean).join(' at ')],
        ['Cause', r => sentence(r.cause)],
        ['#Times', r => fixed(r.count)],
      ],
      refusals,
    ),
  );

/** @param {Health} health */
const storage = ({storage: s}) => [
  h(
    'p',
    s.problem ? badge('alarm', 'In trouble') : badge('good', 'Writing'),
    ` ${bytes(s.used_bytes)} of ${bytes(s.limit_bytes)}`,
  ),
  meter(s.used_bytes / s.limit_bytes),
  problem(s.problem),
  facts(
    ['Raw samples', bytes(s.raw_bytes)],
    ['Free on the disk', bytes(s.free_bytes)],
    s.unstored > 0 && ['Messages not stored', fixed(s.unstored)],
  ),
];

/** @param {Health} health */
const targets = health =>
  health.targets?.length
    ? health.targets.map(t => [
        h(
          'p',
          t.problem
            ? badge('warning', 'Failing')
            : t.refused_file
              ? badge('warning', 'Has refused points')
              : t.written > 0
                ? badge('good', 'Writing')
                : badge(null, 'Nothing sent yet'),
          ' ',
          h('b', t.id),
        ),
        problem(t.problem),
        facts(
          ['Points waiting', fixed(t.backlog)],
          ['Points written', fixed(t.written)],
          t.set_aside > 0 && ['Points refused', fixed(t.set_aside)],
          t.dropped > 0 && ['Points lost', fixed(t.dropped)],
        ),
      ])
    : empty('None is configured. Results stay in the local store.');

/**
 * The faults whose stored names would mean little on watch.
 * @type {Record<string, string | undefined>}
 */
const FAULTS = {
  not_a_number: 'Dropout',
  gap: 'Messages missing',
  flat: 'The reading does not move',
  clipping: 'Out of range',
  clock_jump: "The gateway's clock went back",
  clock_offset: "The gateways' clocks disagree",
};

const qualityCard = () =>
  card(
    '',
    'Faults in the data',
    null,
    listed(load('quality', {limit: 15}, 5), 'None.', records =>
      table(
        [
          ['From, UTC', q => when(q.time)],
          ['Signal', q => `${title(q.shaft)}: ${words(q.signal)}`],
          ['Fault', q => [FAULTS[q.cause] ?? title(q.cause), q.count > 1 && ` × ${fixed(q.count)}`]],
          ['Outcome', q => (q.repaired ? 'Repaired' : `${duration(q.until - q.time)} left out`)],
        ],
        records,
      ),
    ),
  );

const settingsCard = () =>
  card(
    '.settings',
    'Changes to the vessel file',
    null,
    listed(load('settings', {limit: 10}, 10), 'None.', records =>
      table(
        [
          ['Time, UTC', c => when(c.time)],
          ['Key', c => c.key],
          ['From', c => c.from || DASH],
          ['To', c => c.to || DASH],
        ],
        records.flatMap(r => (r.changes ?? []).map(c => ({...c, time: r.time}))),
      ),
    ),
  );
