# The fatigue keys of docs/fatigue.md on one shaft line. All figures and test results are invented.
#   shaftwatch check -c shaft.yaml --superseded
vessel: {id: fatigue-example}
rules: nk
staircase_series:
  - {id: plain, file: specimens.csv, topic: lab/plain}   # results on the topic follow those in the file
shafts:
  - id: main
    rated_rpm: 100
    rated_power_kw: 9000
    engine: {strokes: 2, cylinders: 6}
    barred_ranges: [{from_rpm: 48, to_rpm: 58}]
    speed: {kind: rpm, column: rpm}
    sections:
      - id: intermediate
        kind: intermediate
        feature: integral_flange
        outer_diameter_mm: 420
        material: {steel: high_strength_alloy, tensile_mpa: 850}
        sensor: {unit: MPa, column: stress}
        sn_curve: {knee_series: plain, knee_factor: 0.3, knee_cycles: 1.0e+7, slope: 5}
        damage_alarm: 0.5
        steel_tests:
          torsion:
            - {id: plain, concentration: 1, diameter_mm: 10, high_cycle_series: plain, low_cycle_mpa: 420}
            - {id: notched, concentration: 1.45, diameter_mm: 10, high_cycle_mpa: 190, low_cycle_mpa: 340}
          inclusions: {a_fine: 0.5, a_thick: 0, b_fine: 1, b_thick: 0.5, c_fine: 0, c_thick: 0, d_fine: 1, d_thick: 0.5, ds: 0.5}
      - id: propeller
        kind: propeller
        outer_diameter_mm: 540
        material: {steel: carbon, tensile_mpa: 600, yield_mpa: 300}
        soderberg: {thrust_kn: 900, propeller_mass_kg: 17000, overhang_mm: 800, propeller_diameter_mm: 6200}
