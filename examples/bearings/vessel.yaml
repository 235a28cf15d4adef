# An invented shaft line: a propeller shaft in its stern tube, a hollow intermediate shaft,
# and the aft five bearings of a two-stroke engine. x runs forward from the aft end.
vessel: {id: example, name: Example shaft line}
shafts:
  - id: main
    rated_rpm: 105
    propeller: {blades: 4}
    # These two keys are for `shaftwatch modes`.
    axial:
      masses:
        - {id: propeller, mass_kg: 20000, water_percent: 45}   # with half of the propeller shaft
        - {id: flange, mass_kg: 10500}
        - {id: thrust, mass_kg: 18000}
        - {id: crankshaft, mass_kg: 23000}
      springs:
        - {from: propeller, to: flange, stiffness_kn_mm: 6900}
        - {from: flange, to: thrust, stiffness_kn_mm: 3800}
        - {from: thrust, to: crankshaft, stiffness_kn_mm: 450}
      thrust_bearing: {mass: thrust, stiffness_kn_mm: 2000}
    lateral:
      propeller_mass_kg: 14300
      polar_inertia_kgm2: 24000
      water_percent: {mass: 15, polar: 25, diametral: 60}
    alignment:
      segments:
        - {length_mm: 1500, outer_diameter_mm: 520, fluid_density_kg_m3: 1025}
        - {length_mm: 5500, outer_diameter_mm: 520, fluid_density_kg_m3: 900}
        - {length_mm: 8000, outer_diameter_mm: 450, inner_diameter_mm: 120}
        - {length_mm: 600, outer_diameter_mm: 600}
        # The crankshaft's equivalent diameter. Its weight is in the loads.
        - {length_mm: 4000, outer_diameter_mm: 360, density_kg_m3: 0}
      loads:
        - {x_mm: 700, down_kn: 140, buoyancy_kn: 20}   # propeller
        - {x_mm: 15100, down_kn: 45}                   # turning wheel
        - {x_mm: 16100, down_kn: 75}                   # crank throws
        - {x_mm: 17100, down_kn: 75}
        - {x_mm: 18100, down_kn: 75}
        - {x_mm: 19100, down_kn: 75}
      conditions:
        - {id: cold, propeller_immersion_percent: 50}
        - {id: hot, hot: true}
      hull: {bulkhead_x_mm: 7500, min_margin_mm: 3}
      open:
        couplings:
          - {id: aft_flange, x_mm: 7000, flange_diameter_mm: 900}
          - {id: engine_flange, x_mm: 15000, flange_diameter_mm: 900}
        supports: [{id: temporary, x_mm: 8000, offset_mm: -0.3}, {id: temporary_forward, x_mm: 14000, offset_mm: -1.8}]
        loads: [{x_mm: 6800, down_kn: 20}]
    bearings:
      - {id: aft_tube, role: aft_stern_tube, aft_end_x_mm: 1500, support_point: quarter_length, length_mm: 1200, bore_slope_mrad: 0.2}
      - {id: forward_tube, x_mm: 6200, length_mm: 420, jack: {x_mm: 6800, piston_diameter_mm: 95}}
      - id: intermediate
        x_mm: 11000
        offset_mm: -1.1
        stiffness_kn_mm: 1000
        clearance_mm: 0.6
        length_mm: 360
        adjustable: true
        jack:
          x_mm: 11500
          piston_diameter_mm: 95
          pressure_unit: bar
          topic: example/jack/intermediate
      - {id: engine1, x_mm: 15600, offset_mm: -2.1, thermal_rise_mm: 0.24, role: engine, adjustable: true}
      - {id: engine2, x_mm: 16600, offset_mm: -2.1, thermal_rise_mm: 0.24, role: engine}
      - {id: engine3, x_mm: 17600, offset_mm: -2.1, thermal_rise_mm: 0.24, role: engine}
      - {id: engine4, x_mm: 18600, offset_mm: -2.1, thermal_rise_mm: 0.24, role: engine}
      - {id: engine5, x_mm: 19600, offset_mm: -2.1, thermal_rise_mm: 0.24, role: engine}
