description: ONUs on a C-Data GPON OLT
evidence: >-
  NSCRTV-FTTX-GPON-MIB alone, and other projects' settings for the serial number. The MIB does not say at which end it
  counts: what is sent is assumed to be downstream.
verified: no
layer: unknown

# The index is the device, then a GEM port.
counters:
  down: 1.3.6.1.4.1.17409.2.8.10.6.1.5
  up: 1.3.6.1.4.1.17409.2.8.10.6.1.6
sum: { index_arcs: 1 }
status:
  oid: 1.3.6.1.4.1.17409.2.8.4.1.1.7
  values: { 1: up, 2: down }
name_prefix: gpon onu
serial: 1.3.6.1.4.1.17409.2.8.4.1.1.3
ont_ports: .

health:
  cdata:
    receive_power: { oid: 1.3.6.1.4.1.17409.2.8.4.4.1.4, scale: 0.01, longer_index: yes }
