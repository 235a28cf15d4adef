# shaftwatch with its embedded broker, InfluxDB and Grafana. Put the passwords in .env beside this
# file (see docs/install.md), edit vessel.yaml, and run `docker compose up -d`.
# The ports are published on loopback. Set BIND in .env to offer the page, the broker and Grafana
# to the ship's network.
name: shaftwatch
services:
  shaftwatch:
    build: {context: ../.., dockerfile: deploy/compose/Dockerfile}
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    tmpfs: [/tmp]
    environment:
      PAGE_PASSWORD: ${PAGE_PASSWORD:?}
      MQTT_PASSWORD: ${MQTT_PASSWORD:?}
      INFLUX_WRITE_PASSWORD: ${INFLUX_WRITE_PASSWORD:?}
    ports:
      - ${BIND:-127.0.0.1}:8080:8080
      - ${BIND:-127.0.0.1}:1883:1883
    volumes:
      - ./vessel.yaml:/etc/shaftwatch/vessel.yaml:ro
      - store:/var/lib/shaftwatch

  influxdb:
    image: influxdb:1.8.10
    restart: unless-stopped
    environment:
      INFLUXDB_DB: shaftwatch
      INFLUXDB_REPORTING_DISABLED: "true"
      INFLUXDB_HTTP_AUTH_ENABLED: "true"
      INFLUXDB_ADMIN_USER: admin
      INFLUXDB_ADMIN_PASSWORD: ${ADMIN_PASSWORD:?}
      INFLUXDB_WRITE_USER: shaftwatch
      INFLUXDB_WRITE_USER_PASSWORD: ${INFLUX_WRITE_PASSWORD:?}
      INFLUXDB_READ_USER: grafana
      INFLUXDB_READ_USER_PASSWORD: ${INFLUX_READ_PASSWORD:?}
    volumes:
      - influxdb:/var/lib/influxdb

  grafana:
    image: grafana/grafana:11.6.0
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${ADMIN_PASSWORD:?}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      SHAFTWATCH_INFLUX_URL: http://influxdb:8086
      SHAFTWATCH_INFLUX_READ_PASSWORD: ${INFLUX_READ_PASSWORD:?}
    ports:
      - ${BIND:-127.0.0.1}:3000:3000
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/usr/share/shaftwatch/grafana/dashboards:ro
      - grafana:/var/lib/grafana

volumes:
  store:
  influxdb:
  grafana:
