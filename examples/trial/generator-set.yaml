# An invented generator set: a six-cylinder four-stroke engine, rigidly coupled to an eight-pole alternator.
# It has no strain gauge. The stress comes from an encoder at the crankshaft's free end, through the model.
#
#   shaftwatch response -c generator-set.yaml --report calculation.pdf
#   shaftwatch simulate -c generator-set.yaml -o genset --peak-mpa 15 --programme 0:810,10:810,80:950,90:950
#   shaftwatch analyze -c generator-set.yaml genset/*.csv --report genset.pdf
vessel: {id: genset, name: Generator set (simulated)}
rules: kr
shafts:
  - id: dg1
    rated_rpm: 900
    rated_power_kw: 1200
    engine:
      strokes: 4
      cylinders: 6
      bore_mm: 210
      stroke_mm: 320
      connecting_rod_mm: 680
      reciprocating_mass_kg: 42
      rated_mip_mpa: 2.65
      pressure_curve: four-stroke-pressure.csv  # invented, from a simple model of the cylinder's pressure
    speed: {kind: pulses, pulses_per_rev: 60, topic: genset/dg1/speed, column: flywheel}
    encoders:
      - {id: free_end, mass: free_end, kind: pulses, pulses_per_rev: 120, topic: genset/dg1/free_end, column: free_end}
    sections:
      - id: rotor_shaft
        kind: generator
        outer_diameter_mm: 180
        material: {steel: carbon, tensile_mpa: 600}
    model:
      damping_ratio: 0.04  # stands for all damping, that of the cylinders too
      masses:  # firing order 1-5-3-6-2-4
        - {id: free_end, inertia_kgm2: 4}
        - {id: cyl1-3, inertia_kgm2: 18, firing_angles_deg: [0, 480, 240]}
        - {id: cyl4-6, inertia_kgm2: 18, firing_angles_deg: [600, 120, 360]}
        - {id: flywheel, inertia_kgm2: 30}
        - {id: rotor, inertia_kgm2: 110}
      springs:
        - {from: free_end, to: cyl1-3, stiffness_nm_rad: 6.0e+7}
        - {from: cyl1-3, to: cyl4-6, stiffness_nm_rad: 4.0e+7}
        - {from: cyl4-6, to: flywheel, stiffness_nm_rad: 6.0e+7}
        - {from: flywheel, to: rotor, stiffness_nm_rad: 2.4e+7, section: rotor_shaft}
