# An invented bulk carrier, for the simulated sea trial. Order 6 resonates near 53 rpm.
vessel: {id: example, name: MV Example (simulated)}
rules: iacs
report:
  facts:
    - {name: Data, value: "Simulated. No ship was measured."}
shafts:
  - id: main
    rated_rpm: 100
    rated_power_kw: 9000
    idle_rpm: 35
    tachometer_tolerance_rpm: 0.5
    engine: {strokes: 2, cylinders: 6}
    propeller: {blades: 4}
    barred_ranges:
      - {from_rpm: 48, to_rpm: 58, max_dwell: 30s}
    speed: {kind: pulses, pulses_per_rev: 60, column: tacho}
    sections:
      - id: intermediate
        kind: intermediate
        feature: integral_flange
        outer_diameter_mm: 450
        material: {steel: carbon, tensile_mpa: 600, yield_mpa: 300}
        # The amplifier's output is recorded in volts. The trial file gives its zero and its scale.
        sensor: {unit: mV/V, gauge_factor: 2.05, column: bridge, raw_min: -10, raw_max: 10}
    model:
      masses:
        - {id: engine, inertia_kgm2: 40000}
        - {id: propeller, inertia_kgm2: 30000, propeller: true}
      springs:
        - {from: engine, to: propeller, stiffness_nm_rad: 1.9e+7, section: intermediate}
