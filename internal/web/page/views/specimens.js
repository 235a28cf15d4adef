// Staircase series of fatigue tests.
import {h} from '../dom.js';
import {figure, plural, sentence, title, withUnit} from '../format.js';
import {badge, card, empty, legend, reading} from '../parts.js';
import {extent, plot} from '../plot.js';
import {resultsCard} from './specimentable.js';

/** @import {Staircase} from '#api' */
/** @import {Child} from '../dom.js' */
/** @import {State} from '../feed.js' */

/** @param {State} state */
export const specimensView = state =>
  state.live.staircases.map(s => [h('div.jack', {key: s.series}, seriesCard(s), strengthCard(s)), resultsCard(s)]);

/** @param {Staircase} s */
function seriesCard(s) {
  const tests = s.tests ?? [];
  const heading = `${title(s.series)}: ${s.modified ? 'modified ' : ''}staircase`;
  if (tests.length === 0) return card('.curve', heading, null, empty('No result yet.'));
  return card(
    '.curve',
    heading,
    legend(
      ['solid', 'failed'],
      ['hollow', 'run-out'],
      s.mean != null && ['fit', 'mean'],
      s.fatigue_strength != null && ['second', 'fatigue strength'],
    ),
    plot(
      'Test levels in order',
      {range: [0.5, tests.length + 0.5], label: 'test', whole: true},
      {range: extent([s.fatigue_strength, ...tests.map(t => t.stress)], 0.12), label: s.unit ?? ''},
      ({x, y, path, em}) => {
        /** @type {(kind: string, value: number | null) => Child} */
        const level = (kind, value) =>
          value != null &&
          h(`path.${kind}`, {
            d: path([
              [0, value],
              [tests.length + 1, value],
            ]),
          });
        return [
          level('fit', s.mean),
          level('second', s.fatigue_strength),
          h('path.thread', {d: path(tests.map((t, i) => [i + 1, t.stress]))}),
          tests.map((t, i) =>
            h(
              t.failed ? 'circle.present' : 'circle.hollow',
              {class: !t.counted && 'uncounted', cx: x(i + 1), cy: y(t.stress), r: (t.failed ? 0.6 : 0.45) * em},
              h(
                'title',
                `Specimen ${t.specimen}: ${figure(t.stress)}, ${t.failed ? 'failed' : 'run-out'}${t.counted ? '' : ', not counted'}`,
              ),
            ),
          ),
        ];
      },
    ),
  );
}

/** @param {Staircase} s */
function strengthCard(s) {
  /** @type {(label: string, value: number | null) => Child} */
  const fact = (label, value) => [h('dt', label), h('dd', withUnit(figure(value), s.unit))];
  return card(
    '.strength',
    ['Result ', s.mean != null && !s.std_dev_valid && badge('warning', 'Standard deviation not valid')],
    plural(s.specimens, 'specimen'),
    reading('Fatigue strength, both bounds at 90 %', figure(s.fatigue_strength), s.unit, {class: 'large'}),
    h(
      'dl',
      fact('Mean', s.mean),
      fact('Mean, lower bound', s.mean_90),
      fact('Standard deviation', s.std_dev),
      fact('Standard deviation, upper bound', s.std_dev_90),
      fact('Mean less that bound', s.strength_from_mean),
    ),
    s.next && h('p', h('b', 'Next: '), s.next),
    h(
      'ul.findings',
      (s.warnings ?? []).map(w => h('li', sentence(w))),
    ),
  );
}
