# The four-stroke crank that docs/crankshaft.md works through. Its figures are invented.
#   shaftwatch crankshaft -c crankshaft.yaml
shafts:
  - id: main
    rated_rpm: 750
    engine: {strokes: 4, cylinders: 6}
    speed: {kind: rpm, column: rpm}
    sections:
      - id: crank
        kind: crankshaft
        outer_diameter_mm: 260       # of the crankpin
        inner_diameter_mm: 40
        material: {steel: alloy, tensile_mpa: 850}
        sensor: {unit: MPa, column: stress}
        crankshaft:
          manufacture: continuous_grain_flow
          throw_mm: 200
          web_thickness_mm: 125
          web_width_mm: 400
          pin: {fillet_mm: 18, recess_mm: 4}
          journal: {outer_diameter_mm: 290, inner_diameter_mm: 60, fillet_mm: 20, recess_mm: 3}
          oil_bore: {diameter_mm: 24, edge_radius_mm: 6}
          bending: {web_moment_knm: 42, web_force_kn: 330, oil_bore_moment_knm: 70}
          torsional_stress_mpa: 32   # a recording replaces it
          live_limit: true           # analyze and run judge the section by Q = 1.15
