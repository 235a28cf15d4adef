// Starts, stops, load steps and astern running, each with its highest stress.
import {h} from '../dom.js';
import {duration, figure, fixed, title, withUnit} from '../format.js';
import {card, listed, table, when} from '../parts.js';
import {loadRange, zoom} from './period.js';

/** @import {State} from '../feed.js' */
/** @import {Subject} from './subject.js' */

/**
 * showButton moves the charts to something that happened, with some time on each side of it.
 * @param {{time: number, duration_s: number}} happening
 */
export const showButton = ({time, duration_s: tookS}) =>
  h(
    'button',
    {
      type: 'button',
      onclick() {
        zoom(time - tookS - 10, time + 2 * tookS + 10);
        scrollTo(0, 0);
      },
    },
    'Show',
  );

/**
 * @param {State} state
 * @param {Subject} subject
 */
export const eventsCard = (state, subject) =>
  card(
    '.events',
    'Starts, stops and load steps',
    null,
    listed(loadRange(state, 'events', {...subject, limit: 50}), 'None in this range.', records =>
      table(
        [
          ['Began, UTC', e => when(e.time)],
          [
            'Event',
            e => [
              title(e.event),
              h('p.note', `${fixed(e.from_rpm)} to ${fixed(e.to_rpm)} rpm in ${duration(e.duration_s)}`),
            ],
          ],
          [
            '#Peak stress',
            e => [withUnit(figure(e.peak_stress_mpa), 'MPa'), h('p.note', `limit ${figure(e.limit_mpa)}`)],
          ],
          ['', showButton],
        ],
        records,
      ),
    ),
  );
