# An invented ferry: an eight-cylinder four-stroke engine, a flexible coupling, a 5:1 gear and a
# controllable-pitch propeller. Speeds and orders are the engine's. Measure at full and at zero pitch.
#
#   shaftwatch response -c geared-cpp.yaml --report calculation.pdf
#   shaftwatch simulate -c geared-cpp.yaml -o ferry --peak-mpa 8
#   shaftwatch analyze -c geared-cpp.yaml ferry/*.csv --condition full_pitch --report ferry.pdf
vessel: {id: ferry, name: Ferry (simulated)}
rules: rina
shafts:
  - id: main
    rated_rpm: 750
    rated_power_kw: 4000
    engine:
      strokes: 4
      cylinders: 8
      bore_mm: 320
      stroke_mm: 400
      connecting_rod_mm: 850
      reciprocating_mass_kg: 130
      rated_mip_mpa: 2.7
      pressure_curve: four-stroke-pressure.csv  # invented, from a simple model of the cylinder's pressure
    propeller: {blades: 4, speed_ratio: 0.2, excitation_percent: [5, 1.5], archer_factor: 25}
    idle_rpm: 400
    load:
      points: [{rpm: 400, power_kw: 700}, {rpm: 600, power_kw: 2100}, {rpm: 750, power_kw: 4000}]
      zero_pitch: {power_kw: 900, propeller_inertia_kgm2: 3600}
    tachometer_tolerance_rpm: 5
    condition: {initial: full_pitch, topic: ferry/main/condition}
    barred_ranges:
      - {from_rpm: 400, to_rpm: 450, conditions: [zero_pitch, misfire]}
    speed: {kind: pulses, pulses_per_rev: 60, topic: ferry/main/speed, column: tacho}
    sections:
      - id: intermediate
        kind: intermediate
        feature: integral_flange
        speed_ratio: 0.2
        outer_diameter_mm: 280
        material: {steel: carbon, tensile_mpa: 600}
        sensor: {unit: kNm, topic: ferry/main/intermediate, column: torque}
      - id: propeller_shaft
        kind: propeller
        feature: integral_flange
        speed_ratio: 0.2
        outer_diameter_mm: 340
        inner_diameter_mm: 110  # the pitch control's oil pipe
        material: {steel: carbon, tensile_mpa: 600}
    gears:
      - {id: gear, section: intermediate, hammering_from_rpm: 400}
    model:
      damping_ratio: 0.008
      masses:
        - {id: engine, inertia_kgm2: 520, firing_angles_deg: [0, 90, 180, 270, 360, 450, 540, 630]}
        - {id: gear, inertia_kgm2: 45}
        - {id: propeller, inertia_kgm2: 4200, speed_ratio: 0.2, propeller: true}
      springs:
        - {from: engine, to: gear, stiffness_nm_rad: 4.5e+5, relative_damping: 1.13}  # the flexible coupling
        - {from: gear, to: propeller, stiffness_nm_rad: 6.0e+6, sections: [intermediate, propeller_shaft]}
