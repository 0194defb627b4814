description: ONUs on a C-Data EPON OLT
evidence: >-
  NSCRTV-FTTX-EPON-MIB alone. It does not say at which end it counts: what is sent is assumed to be downstream, and port
  0 to be the ONU's PON side.
verified: no
layer: unknown

# The index is the device, then a card and a port. An ONU is the sum of its Ethernet ports, or else its port 0: adding
# both would count each byte twice. Writing to column 48 clears the counters. Never do so.
counters:
  down: 1.3.6.1.4.1.17409.2.3.10.1.1.26
  up: 1.3.6.1.4.1.17409.2.3.10.1.1.4
sum: { index_arcs: 1, rows: '(^|\.)[1-9]\d*$' }
other_counters:
  - down: 1.3.6.1.4.1.17409.2.3.10.1.1.26
    up: 1.3.6.1.4.1.17409.2.3.10.1.1.4
    sum: { index_arcs: 1, rows: '(^|\.)0$' }
status:
  oid: 1.3.6.1.4.1.17409.2.3.4.1.1.8
  values: { 1: up, 2: down }

indexes:
  # Rows with ONU 0 are the OLT's own ports, which IF-MIB lists.
  - base: 0
    bits: { olt: 24-31, card: 16-23, pon: 8-15 }
    channel: yes
  - base: 0
    bits: { olt: 24-31, card: 16-23, pon: 8-15, onu: 0-7 }
    name: epon {olt}/{card}/{pon} onu {onu}
ont_ports: .

health:
  cdata:
    receive_power: { oid: 1.3.6.1.4.1.17409.2.3.4.2.1.4, scale: 0.01, longer_index: yes }
