# The first part suits compose.yaml. Inside a container, the listeners must take every interface.
data_dir: /var/lib/shaftwatch
mqtt: {listen: ":1883", username: gateway, password_env: MQTT_PASSWORD}
http: {listen: ":8080", username: ecr, password_env: PAGE_PASSWORD}
influxdb:
  - {url: "http://influxdb:8086", api: v1, bucket: shaftwatch, username: shaftwatch, password_env: INFLUX_WRITE_PASSWORD}

# Replace the rest with the ship's own: `shaftwatch init` writes an annotated file.
vessel: {id: example, name: MV Example}
shafts:
  - id: main
    rated_rpm: 100
    rated_power_kw: 9000
    engine: {strokes: 2, cylinders: 6}
    barred_ranges: [{from_rpm: 48, to_rpm: 58}]
    speed: {kind: pulses, pulses_per_rev: 60, topic: example/main/speed}
    sections:
      - id: intermediate
        kind: intermediate
        feature: integral_flange
        outer_diameter_mm: 450
        material: {steel: carbon, tensile_mpa: 600}
        sensor: {unit: MPa, topic: example/main/intermediate}
