// What the fitter says about the next run, and the state of the jack.
import {expire, messageOf, post} from '../api.js';
import {h, recall, redraw, remember} from '../dom.js';
import {refresh} from '../feed.js';
import {clock, duration, fixed, title} from '../format.js';
import {choice} from '../parts.js';
import {ask} from './ask.js';
import {button, field, NUMBER, numberIn, parseNumber} from './fields.js';

/** @import {LiveJack} from '#api' */
/** @import {Bearing} from './bearings.js' */

// The route takes a log of up to this size.
const UPLOAD_MIB = 12;

/** What has been chosen on this screen. The daemon knows none of it until a button sends it. */
export const setup = {bearing: '', condition: '', angle: '', by: recall('operator') ?? '', typing: false, error: ''};

/** @param {Bearing} bearing */
export const about = bearing => ({shaft: bearing.shaft, bearing: bearing.id, by: setup.by});

/** @param {Bearing} bearing */
export const naming = bearing => ({...about(bearing), condition: setup.condition, angle_deg: parseNumber(setup.angle)});

/**
 * act sends an action that needs no dialog, and reports whether it was done.
 * @param {() => Promise<unknown>} send
 */
export async function act(send) {
  setup.error = '';
  try {
    if (!setup.by.trim()) throw new Error('write your name first');
    await send();
  } catch (failure) {
    setup.error = messageOf(failure);
  }
  const done = !setup.error;
  expire();
  await refresh();
  return done;
}

/** @param {(text: string) => void} keep */
const keeping = keep => (/** @type {Event & {target: HTMLInputElement}} */ event) => {
  keep(event.target.value);
  redraw();
};

/**
 * @param {Bearing} bearing
 * @param {Bearing[]} all
 */
export function jackCard(bearing, all) {
  const {jack} = bearing;
  const named =
    !!jack?.here && bearing.condition === setup.condition && String(jack.angle_deg ?? '') === setup.angle.trim();
  return h(
    'section.card.setup',
    h(
      'div.controls',
      all.length > 1 &&
        choice(
          'Bearing',
          all.map(b => [b.key, b.name]),
          bearing.key,
          key => Object.assign(setup, {bearing: key, error: ''}),
        ),
      choice(
        'Condition',
        (bearing.conditions ?? []).map(c => [c, title(c)]),
        setup.condition,
        condition => Object.assign(setup, {condition}),
      ),
      field('Shaft angle, °', 'angle', {
        size: 4,
        inputmode: 'decimal',
        draw: el => {
          if (el instanceof HTMLInputElement && el.value !== setup.angle) el.value = setup.angle;
        },
        oninput: keeping(angle => Object.assign(setup, {angle})),
      }),
      field('Your name', 'fitter', {
        maxlength: 80,
        size: 14,
        value: setup.by,
        oninput: keeping(by => remember('operator', Object.assign(setup, {by}).by)),
      }),
    ),
    h(
      'div.controls',
      jack && [
        button('Weigh this bearing', () => act(() => post('jack/choose', naming(bearing))), {
          class: named ? 'choose' : 'choose primary',
        }),
        button('Zero the gauges', () => act(() => post('jack/zero', about(bearing))), {class: 'zero'}),
      ],
      button('Type readings', () => Object.assign(setup, {typing: true}) && redraw(), {
        class: 'type',
        disabled: setup.typing || bearing.phase !== 'idle',
      }),
      button('Upload a log', () => upload(bearing), {class: 'upload'}),
      jack && h('p.status', nextRun(bearing, jack, named), ' ', gauges(jack)),
    ),
    jack?.unfiled?.map(time => unfiled(bearing, time)),
    setup.error && h('p.failed', {role: 'alert'}, `Not done: ${setup.error}.`),
  );
}

/**
 * @param {Bearing} bearing
 * @param {LiveJack} jack
 * @param {boolean} named The daemon holds what this screen shows.
 */
function nextRun(bearing, jack, named) {
  const run = bearing.typed ? 'The next run on the gauges' : jack.phase === 'idle' ? 'The next run' : 'This run';
  if (jack.phase === 'spoilt') return h('b', 'The last run was not finished. Let the jack down fully.');
  if (!jack.here) return h('b', jack.named ? 'The jack is set to another bearing.' : `${run} has no bearing yet.`);
  const angle = jack.angle_deg == null ? '' : `, at ${jack.angle_deg}°`;
  return h('b', `${run} is of ${bearing.name}, ${bearing.condition}${angle}${named ? '' : ', not as chosen above'}.`);
}

/** @param {LiveJack} jack */
function gauges(jack) {
  if (jack.silent_s != null) return `The gauges have been silent for ${duration(jack.silent_s)}.`;
  if (jack.load_kn == null) return 'The gauges have sent nothing yet.';
  return `The ${jack.zeroed ? 'zeroed ' : ''}gauges read ${fixed(jack.load_kn, 1)} kN and ${fixed(jack.lift_mm, 2)} mm.`;
}

/** @type {(bearing: Bearing, time: number) => import('../dom.js').Child} */
const unfiled = (bearing, time) =>
  h(
    'div.controls.notice.warning.unfiled',
    h('p', `No bearing was named for the run that ended at ${clock(time)} UTC. Choose it above.`),
    button(`File it under ${bearing.name}`, () => act(() => post('jack/file', {...naming(bearing), unfiled: time})), {
      class: 'file',
    }),
    button('Drop it', () => cancel(bearing, time)),
  );

/**
 * @param {Bearing} bearing
 * @param {number} [unfiled]
 */
export const cancel = (bearing, unfiled) =>
  askFitter({
    heading: 'Drop the run',
    about: () => h('p.note', 'Its readings will give no result.'),
    send: async signed => {
      await post('jack/cancel', {...about(bearing), ...signed, unfiled});
      setup.typing = false;
    },
  });

/**
 * askFitter offers the name that stands on the page.
 * @param {import('./ask.js').Question} question
 */
export function askFitter(question) {
  if (setup.by.trim()) remember('operator_at', String(Date.now()));
  ask(question);
}

/** @param {Bearing} bearing */
export const zeroField = bearing => field(`Gauge’s zero, ${bearing.pressure_unit} (optional)`, 'zero', NUMBER);

/** @param {File} file */
const base64 = file =>
  new Promise((/** @type {(text: string) => void} */ resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^data:.*?base64,|^data:$/, ''));
    reader.onerror = () => reject(new Error(`${file.name} cannot be read`));
    reader.readAsDataURL(file);
  });

/** @param {Bearing} bearing */
const upload = bearing =>
  askFitter({
    heading: 'Upload a log',
    about: () => h('p.note', `Its runs are filed under ${bearing.name}, ${setup.condition}, at the present offsets.`),
    fields: [field('A logger’s file or a table', 'log', {type: 'file', required: true}), zeroField(bearing)],
    send: async (signed, form) => {
      const file = /** @type {File} */ (new FormData(form).get('log'));
      if (file.size > UPLOAD_MIB * 2 ** 20)
        throw new Error(`a log may have ${UPLOAD_MIB} MiB; export the jack-up alone`);
      const log = {name: file.name, content_base64: await base64(file), zero_pressure: numberIn(form, 'zero')};
      await post('jack/upload', {...naming(bearing), ...signed, ...log});
      setup.typing = false;
    },
  });
