# An invented bulk carrier: a six-cylinder two-stroke engine, direct coupled.
# One gauge on the intermediate shaft; the propeller shaft's stress is inferred through the model.
#
#   shaftwatch response -c bulk-carrier.yaml --report calculation.pdf
#   shaftwatch simulate -c bulk-carrier.yaml -o bulk
#   shaftwatch analyze -c bulk-carrier.yaml bulk/*.csv --report bulk.pdf
vessel: {id: bulk, name: Bulk carrier (simulated)}
rules: iacs
report:
  facts:
    - {name: Loading, value: "Ballast, propeller fully immersed"}
shafts:
  - id: main
    rated_rpm: 100
    rated_power_kw: 9000
    engine:
      strokes: 2
      cylinders: 6
      bore_mm: 500
      stroke_mm: 2200
      connecting_rod_mm: 2300
      reciprocating_mass_kg: 3100
      rated_mip_mpa: 2.2
      harmonics: bulk-carrier-harmonics.csv  # invented, from a simple model of the cylinder's pressure
    propeller: {blades: 4, excitation_percent: [3, 1], archer_factor: 25}
    tachometer_tolerance_rpm: 1
    barred_ranges:
      - {from_rpm: 47, to_rpm: 59}
      - {from_rpm: 75, to_rpm: 120, conditions: [misfire]}  # orders 3 and 4 limit the speed
    speed: {kind: pulses, pulses_per_rev: 60, topic: bulk/main/speed, column: tacho}
    sections:
      - id: intermediate
        kind: intermediate
        feature: integral_flange
        outer_diameter_mm: 450
        material: {steel: carbon, tensile_mpa: 600}
        sensor: {unit: mV/V, gauge_factor: 2.05, topic: bulk/main/intermediate, column: bridge}
      - id: propeller_shaft
        kind: propeller
        outer_diameter_mm: 520
        material: {steel: carbon, tensile_mpa: 600}
    model:
      damping_ratio: 0.008
      masses:  # firing order 1-5-3-4-2-6
        - {id: cyl1, inertia_kgm2: 6000, firing_angles_deg: [0]}
        - {id: cyl2, inertia_kgm2: 6000, firing_angles_deg: [240]}
        - {id: cyl3, inertia_kgm2: 6000, firing_angles_deg: [120]}
        - {id: cyl4, inertia_kgm2: 6000, firing_angles_deg: [180]}
        - {id: cyl5, inertia_kgm2: 6000, firing_angles_deg: [60]}
        - {id: cyl6, inertia_kgm2: 6000, firing_angles_deg: [300]}
        - {id: flywheel, inertia_kgm2: 4000}
        - {id: flange, inertia_kgm2: 300}
        - {id: propeller, inertia_kgm2: 30000, propeller: true}  # with entrained water
      springs:
        - {from: cyl1, to: cyl2, stiffness_nm_rad: 9.0e+8}
        - {from: cyl2, to: cyl3, stiffness_nm_rad: 9.0e+8}
        - {from: cyl3, to: cyl4, stiffness_nm_rad: 9.0e+8}
        - {from: cyl4, to: cyl5, stiffness_nm_rad: 9.0e+8}
        - {from: cyl5, to: cyl6, stiffness_nm_rad: 9.0e+8}
        - {from: cyl6, to: flywheel, stiffness_nm_rad: 1.2e+9}
        - {from: flywheel, to: flange, stiffness_nm_rad: 2.8e+7, section: intermediate}
        - {from: flange, to: propeller, stiffness_nm_rad: 6.9e+7, section: propeller_shaft}
