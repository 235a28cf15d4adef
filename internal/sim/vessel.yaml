# A simulated bulk carrier: a six-cylinder two-stroke engine turning a four-bladed propeller.
# Order 6 resonates near 53 rpm, inside the barred range.
vessel: {id: demo, name: MV Demo (simulated)}
rules: iacs
shafts:
  - id: main
    rated_rpm: 100
    rated_power_kw: 9000
    engine: {strokes: 2, cylinders: 6}
    propeller: {blades: 4}
    barred_ranges:
      - {from_rpm: 48, to_rpm: 58, max_dwell: 30s}
    speed: {kind: pulses, pulses_per_rev: 60, topic: demo/main/speed, column: tacho}
    sections:
      - id: intermediate
        kind: intermediate
        feature: integral_flange
        outer_diameter_mm: 450
        material: {steel: carbon, tensile_mpa: 600, yield_mpa: 300}
        sensor: {unit: MPa, topic: demo/main/intermediate, column: stress}
