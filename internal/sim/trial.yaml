# The simulated sea trial. Paths are relative to this file, and times are seconds on each run's own clock.
zero: [{file: zero-before.csv}, {file: zero-after.csv}]
shunt: {file: shunt.csv, resistor_ohm: 174650, gauge_ohm: 350}
runs:
  - id: steps
    files: [steps.csv, steps-pulses.csv]
    exclude: [{from_s: 239, to_s: 251, reason: radio interference}]
  - {id: sweep, files: [sweep.csv, sweep-pulses.csv]}
  - {id: passage, files: [passage.csv, passage-pulses.csv]}
  - {id: cut_out, files: [misfire.csv, misfire-pulses.csv], condition: misfire, from_s: 15}
  - {id: astern, files: [astern.csv, astern-pulses.csv], condition: astern}
