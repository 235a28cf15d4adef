    alignment:
      segments:
        - {length_mm: 7000, outer_diameter_mm: 520}
        - {length_mm: 9000, outer_diameter_mm: 450}
      loads: [{x_mm: 400, down_kn: 170}]
    bearings:
      - {id: aft_stern_tube, x_mm: 1500}
      - {id: forward_stern_tube, x_mm: 6000}
      - id: intermediate_bearing
        x_mm: 10500
        offset_mm: -0.9
        stiffness_kn_mm: 1000
        jack: {x_mm: 11000, piston_area_mm2: 7088, topic: demo/jack/intermediate, pressure_column: pressure, lift_column: lift}
      - {id: engine_aft, x_mm: 15700, offset_mm: -2.0}
