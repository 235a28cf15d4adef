# An invented turbine ship, whose calculation needs no table.
rules: rina
shafts:
  - id: main
    rated_rpm: 100
    rated_power_kw: 9000
    drive: turbine
    propeller: {blades: 4, excitation_percent: [60], archer_factor: 12}
    couplings: [{id: coupling, vibratory_torque_knm: 4000}]
    sections: [{id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 420, material: {tensile_mpa: 600}}]
    model:
      masses: [{id: wheel, inertia_kgm2: 90000}, {id: propeller, inertia_kgm2: 30000, propeller: true}]
      springs: [{from: wheel, to: propeller, stiffness_nm_rad: 1.1e+7, section: line, component: coupling}]
