# A semi-built two-stroke crank with its shrink fit. Its figures are invented.
#   shaftwatch crankshaft -c semi-built.yaml
shafts:
  - id: main
    rated_rpm: 100
    engine: {strokes: 2, cylinders: 6}
    sections:
      - id: crank
        kind: crankshaft
        outer_diameter_mm: 600
        material: {steel: carbon, tensile_mpa: 600}
        crankshaft:
          manufacture: cast
          throw_mm: 1100
          web_thickness_mm: 330
          web_width_mm: 1000
          pin: {fillet_mm: 40, recess_mm: 55}
          journal: {outer_diameter_mm: 600, inner_diameter_mm: 115, fillet_mm: 12}
          shrink_fit:
            diameter_mm: 620
            length_mm: 330
            web_outer_mm: 1150
            least_oversize_mm: 1.2
            most_oversize_mm: 1.4
            web_yield_mpa: 350
            journal_yield_mpa: 330
          bending: {web_moment_knm: 400, web_force_kn: 1000}
          torsional_stress_mpa: 28.294
          peak_torque_knm: 2000
          live_limit: true
