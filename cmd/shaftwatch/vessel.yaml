# A shaftwatch vessel file. The figures are an example: put in your own, then run
# `shaftwatch check -c FILE`. Keys carry their unit, and amplitudes are peak values.
# A command needs only the parts that it uses. docs/vessel-file.md lists every key.

vessel: {id: example, name: MV Example}   # id tags every InfluxDB point
rules: iacs                               # iacs, kr, nk or rina
data_dir: ./data                          # the local store, relative to this file

mqtt:
  listen: "127.0.0.1:1883"                # runs the embedded broker; or, for your own:
  # broker: "tcp://127.0.0.1:1883"
http:
  listen: "127.0.0.1:8080"                # the page
#modbus: {listen: "127.0.0.1:5020"}  # for the ship's alarm system; `shaftwatch modbus` prints the registers

# None, one or several. Results wait in the local store until each has taken them.
# With api: v1, bucket names the database.
#influxdb:
#  - {url: "http://127.0.0.1:8086", api: v2, org: ship, bucket: shaftwatch, token_env: INFLUX_TOKEN}

alarms:
  delay: 3s                               # above the continuous limit, before the alarm
  clear_delay: 3s
  hysteresis_percent: 5
  silence: 5s                             # without a message, before data_gap

shafts:
  - id: main
    rated_rpm: 100                        # the engine's maximum continuous speed
    rated_power_kw: 9000
    # idle_rpm: 30                        # the lowest speed of continuous running, where a trial begins
    engine: {strokes: 2, cylinders: 6}    # decides the orders and the working cycle
    propeller: {blades: 4}                # behind a gear, add speed_ratio here and to all that turns with it
    window_cycles: 4                      # working cycles in a spectrum; alarms are judged every cycle
    trend_interval: 1s                    # shorter windows are merged for InfluxDB, keeping the worst
    barred_ranges:
      - {from_rpm: 48, to_rpm: 58, max_dwell: 30s}   # or critical_rpm in place of the edges

    speed:
      kind: pulses                        # pulses (edge times), waveform (raw pick-up), angle (degrees) or rpm
      pulses_per_rev: 60
      topic: example/main/speed           # for run
      column: tacho                       # for analyze: a name, or a number from 1

    sections:
      - id: intermediate
        kind: intermediate                # or thrust, propeller, stern_tube, crankshaft, generator_crankshaft, generator
        feature: integral_flange          # or shrink_fit, tapered_keyway, cylindrical_keyway, radial_hole, slot
        outer_diameter_mm: 450
        inner_diameter_mm: 0
        material: {steel: carbon, tensile_mpa: 600, yield_mpa: 300}
        # Without an S-N curve, damage is an indicator worked out from the class limits.
        #sn_curve: {knee_mpa: 60, knee_cycles: 3.0e+6, slope: 5, slope_below_knee: 9}
        sensor:
          unit: MPa                       # or Nm, kNm, shear_microstrain, gauge_microstrain, mV/V (with gauge_factor)
          topic: example/main/intermediate
          column: stress
          zero: 0                         # the raw reading with no torque
          scale: 1                        # value = (raw - zero) * scale + offset
          offset: 0

    # For modes, and for the stress in sections with no sensor. `response` also needs the excitation
    # and the damping, and names the keys that are missing.
    #model:
    #  masses: [{id: engine, inertia_kgm2: 40000}, {id: propeller, inertia_kgm2: 30000}]
    #  springs: [{from: engine, to: propeller, stiffness_nm_rad: 1.9e+7, section: intermediate}]

    # For align and jackup. x runs forward from the aft end; offsets are positive upward.
    #alignment:
    #  segments: [{length_mm: 7000, outer_diameter_mm: 520}, {length_mm: 8000, outer_diameter_mm: 450}]
    #  loads: [{x_mm: 400, down_kn: 170}]
    #bearings:
    #  - {id: stern_tube, x_mm: 1500}
    #  - id: intermediate_bearing
    #    x_mm: 8500
    #    offset_mm: -0.4
    #    jack: {x_mm: 9000, piston_area_mm2: 7088, pressure_unit: bar, lift_unit: mm,
    #           topic: example/jack, pressure_column: pressure, lift_column: lift}
    #  - {id: engine_aft, x_mm: 15000, offset_mm: -1.5, thermal_rise_mm: 0.3}
