# linemeter's settings under Compose. ${NAME} is filled from secrets.env, beside compose.yaml.

# Days and billing periods follow this zone. It cannot change once usage is recorded.
timezone: America/New_York

# The settings folder is read-only in the container, so data, exports and backups go to the data volume.
data_dir: /var/lib/linemeter
closing:
  folder: /var/lib/linemeter/exports
backup:
  folder: /var/lib/linemeter/backups

collector:
  # Listen on all of the container's addresses. `ports` in compose.yaml controls who can connect.
  listen: 0.0.0.0:8470

influx:
  url: http://influxdb:8086
  database: linemeter
  username: linemeter
  password: ${INFLUX_PASSWORD}

isps:
  - id: acme
    name: Acme Net
    tariff: randolph-2020

# The DSLAMs, OLTs and switches to poll by SNMP. The vendor is detected automatically.
devices:
  # - id: dslam-1
  #   address: 192.0.2.10:161
  #   community: ${DSLAM_COMMUNITY}
