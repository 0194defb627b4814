# A linemeter site. Paths are relative to this file, and ${NAME} is filled from the environment.
#
#   1. Add the devices, below or from a spreadsheet:   linemeter import devices devices.csv
#   2. Add the ISPs below, and then their lines:       linemeter import lines lines.csv --as-of today
#   3. Meter them:                                     linemeter run
#   4. See what is left to do:                         linemeter checklist

# Days and billing periods follow this zone. It cannot change once usage is recorded.
timezone: America/New_York

# Holds the ledger and the spool. Keep it on a local disk.
data_dir: data

# The collector takes and verifies these. To survive the loss of data_dir's disk, put both folders on another.
backup:
  folder: backups
  every: 1d
  keep: 7
# spool:
#   keep_in: backups/readings

poll:
  every: 5m

collector:
  # Only this machine can connect. For remote agents, listen on 0.0.0.0:8470 and give a certificate.
  listen: 127.0.0.1:8470
  # tls: { cert: cert.pem, key: key.pem }
# The DSLAMs, OLTs and switches to poll by SNMP. The profile for each is detected automatically.
devices:
  # - id: dslam-1
  #   address: 192.0.2.10:161
  #   community: ${DSLAM_COMMUNITY}
# The ISPs that buy lines, each under a shipped tariff or the path of a tariff file.
isps:
  - id: acme
    name: Acme Net
    tariff: randolph-2020
    term: month-to-month
    bill_day: 1

# The billing system's own headings in its list of lines. `isp` may hold an ISP's name, and `speed` both speeds.
# import:
#   lines:
#     columns: { line: Circuit ID, isp: Carrier, device: Node, speed: Package, start: Installed, phone: TN }

# As printed, this tariff prices transfer beyond the limit at $100 a GB. If $0.10 a GB is meant:
# tariffs:
#   randolph-2020:
#     interpretation: { block_size: 1 GB }

# Optional: a copy of the series for Grafana. Billing never depends on it.
# influx:
#   url: http://127.0.0.1:8086
#   database: linemeter
