# A linemeter agent that runs separately from its collector. Paths are relative to this file, and ${NAME} is
# filled from the environment.
#
#   1. On the collector, make its token:   linemeter token create --role agent --name east
#   2. Fill in this file, and try it:      linemeter check
#   3. Start it:                           linemeter agent

agent:
  id: east
  collector: https://meter.example:8470
  token: ${LINEMETER_TOKEN}
  # The CA certificate that signed the collector's certificate. Not needed for a public CA.
  # ca: ca.pem
# Holds the spool, where readings wait until the collector has them.
data_dir: data
spool:
  limit: 1 GB

poll:
  every: 5m

# The DSLAMs, OLTs and switches to poll by SNMP. Their credentials never leave this machine.
devices:
  # - id: dslam-1
  #   address: 192.0.2.10:161
  #   community: ${DSLAM_COMMUNITY}
