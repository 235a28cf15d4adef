# A small ship for the daemon. The test adds the addresses of its own servers.
vessel: {id: ship}
rules: iacs
shafts:
  - id: main
    rated_rpm: 100
    rated_power_kw: 9000
    engine: {strokes: 2, cylinders: 6}
    propeller: {blades: 4}
    barred_ranges: [{from_rpm: 48, to_rpm: 58, max_dwell: 5s}]
    speed: {kind: pulses, pulses_per_rev: 60, topic: ship/main/speed, column: tacho}
    sections:
      - id: intermediate
        kind: intermediate
        feature: integral_flange
        outer_diameter_mm: 450
        material: {steel: carbon, tensile_mpa: 600, yield_mpa: 300}
        sensor: {unit: MPa, topic: ship/main/intermediate, column: stress}
