# An invented ship that uses most of the rule book; docs/rules.md explains the keys.
#   shaftwatch check  -c examples/rules/vessel.yaml
#   shaftwatch limits -c examples/rules/vessel.yaml --rules all --rpm 53
vessel: {id: aurora}
rules: kr
shafts:
  - id: main
    rated_rpm: 100
    rated_power_kw: 9000
    engine: {strokes: 2, cylinders: 6}
    propeller: {blades: 4}
    one_node_frequency_hz: 5.3
    tachometer_tolerance_rpm: 0.5
    condition: {topic: aurora/main/condition}
    barred_ranges:
      - {critical_rpm: 53}
      - {from_rpm: 60, to_rpm: 68, conditions: [misfire]}
    stern_bearing: {lining: white_metal, lubricant: oil, length_mm: 900, load_kn: 260}
    speed: {kind: pulses, pulses_per_rev: 60, topic: aurora/main/speed, column: tacho}
    sections:
      - id: crankshaft
        kind: crankshaft
        outer_diameter_mm: 600
        material: {steel: carbon, tensile_mpa: 590, yield_mpa: 300}
      - id: thrust
        kind: thrust
        outer_diameter_mm: 600
        rule_diameter_mm: 445
        approved_limits:
          source: TVC 4711 rev B
          points:
            - {rpm: 20, tau1_mpa: 45, tau2_mpa: 80}
            - {rpm: 80, tau1_mpa: 35, tau2_mpa: 62}
            - {rpm: 80, tau1_mpa: 35}
            - {rpm: 105, tau1_mpa: 30}
      - id: intermediate
        kind: intermediate
        feature: integral_flange
        outer_diameter_mm: 450
        material: {steel: alloy, tensile_mpa: 800, yield_mpa: 550}
        sensor: {unit: MPa, topic: aurora/main/intermediate, column: stress}
      - id: propeller
        kind: propeller
        outer_diameter_mm: 520
        material: {steel: carbon, tensile_mpa: 600}
    channels:
      - id: axial
        kind: vibration
        unit: mm
        max_amplitude: 2.1
        orders: [{order: 6, max_amplitude: 1.5}]
        source: engine maker's letter 88
        topic: aurora/main/axial
        column: axial
      - id: stern_bearing
        kind: stern_bearing_temperature
        topic: aurora/main/stern_bearing
        column: stern_bearing

  - id: generator1
    rated_rpm: 900
    rated_power_kw: 1000
    engine: {strokes: 4, cylinders: 6}
    one_node_frequency_hz: 22
    barred_ranges:
      - {from_rpm: 100, to_rpm: 780, max_dwell: 60s}   # only passed when starting and stopping
    speed: {kind: pulses, pulses_per_rev: 120, topic: aurora/generator1/speed, column: generator_tacho}
    sections:
      - id: rotor_shaft
        kind: generator
        outer_diameter_mm: 160
        material: {steel: carbon, tensile_mpa: 560, yield_mpa: 280}
        sensor: {unit: kNm, topic: aurora/generator1/torque, column: generator_torque}
    generators:
      - {id: alternator, section: rotor_shaft, rules: rina, pole_pairs: 4, inertia_kgm2: 60}
    couplings:
      - id: coupling
        section: rotor_shaft
        source: maker's data sheet
        vibratory_torque_knm: 5
        max_torque_knm: 56
        power_loss_kw: 0.6
        stiffness_knm_rad: 500
        relative_damping: 1.13
        except_in_barred_range: true
