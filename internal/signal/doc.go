// Package signal is a group of packages that turn samples into working cycles. It has no code of its own.
//
// Each package has one part of that work:
//
//   - receive reads one signal from the messages of its topics.
//   - timeline gives each sample its time.
//   - sequence puts the blocks of one signal in order of time, and finds the gaps between them.
//   - tacho turns the pulses of a speed pick-up into the angle of the shaft.
//   - screen finds the faults of a sensor.
//   - resample reads a signal at equal steps of angle, and gives working cycles and order spectra.
//   - bridge works out a strain gauge's zero and scale.
//
// A package belongs here if it works on samples and knows nothing of ships, rules or alarms. None
// of them does I/O or reads a clock. They keep their checkpoint state in exported fields, so they
// stay internal. Other programs reach them through dsp/order.
package signal
