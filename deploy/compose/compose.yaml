# linemeter with InfluxDB and Grafana. Run ./setup first; see docs/installing.md.
# Ports are published on loopback only. InfluxDB's port is not published.

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

services:
  linemeter:
    <<: *service
    build: ../..
    command: [run]
    read_only: true
    cap_drop: [ALL]
    # linemeter takes up to 20 seconds to shut down cleanly.
    stop_grace_period: 30s
    env_file: [secrets.env]
    environment:
      INFLUX_PASSWORD: ${INFLUX_PASSWORD:?run ./setup}
    ports: ["127.0.0.1:8470:8470"]
    volumes:
      - ./site:/etc/linemeter:ro
      - linemeter-data:/var/lib/linemeter
      # Keep /tmp on disk, not in memory, because large imports are staged there.
      - /tmp
    # This only sets the start order. Metering never waits for InfluxDB.
    depends_on: [influxdb]

  influxdb:
    <<: *service
    image: influxdb:1.12.4
    environment:
      INFLUXDB_DB: linemeter
      INFLUXDB_HTTP_AUTH_ENABLED: "true"
      INFLUXDB_HTTP_LOG_ENABLED: "false"
      INFLUXDB_REPORTING_DISABLED: "true"
      # Each line is a series, so keep the series index on disk and remove the limits on series count.
      INFLUXDB_DATA_INDEX_VERSION: tsi1
      INFLUXDB_DATA_MAX_VALUES_PER_TAG: "0"
      INFLUXDB_DATA_MAX_SERIES_PER_DATABASE: "0"
      INFLUXDB_ADMIN_USER: admin
      INFLUXDB_ADMIN_PASSWORD: ${INFLUX_ADMIN_PASSWORD:?run ./setup}
      INFLUXDB_USER: linemeter
      INFLUXDB_USER_PASSWORD: ${INFLUX_PASSWORD:?run ./setup}
      INFLUXDB_READ_USER: grafana
      INFLUXDB_READ_USER_PASSWORD: ${INFLUX_READ_PASSWORD:?run ./setup}
    volumes: ["influxdb-data:/var/lib/influxdb"]
    healthcheck:
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:8086/ping"]

  grafana:
    <<: *service
    image: grafana/grafana:12.4.0
    cap_drop: [ALL]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?run ./setup}
      GF_SECURITY_SECRET_KEY: ${GRAFANA_SECRET_KEY:?run ./setup}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/linemeter.json
      INFLUX_READ_PASSWORD: ${INFLUX_READ_PASSWORD:?run ./setup}
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ../grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ../grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ../grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana-data:/var/lib/grafana
    depends_on: [influxdb]

volumes:
  linemeter-data:
  influxdb-data:
  grafana-data:
