description: ONUs on a ZTE C300, C320 or C600 OLT
evidence: Other projects' settings alone, with no MIB and no recording.
verified: no
layer: unknown

counters:
  down: 1.3.6.1.4.1.3902.1082.500.4.2.2.2.1.44
  up: 1.3.6.1.4.1.3902.1082.500.4.2.2.2.1.1
status:
  oid: 1.3.6.1.4.1.3902.1082.500.10.2.3.8.1.4
  values: { 4: up }
  otherwise: down
name_prefix: onu
serial: 1.3.6.1.4.1.3902.1082.500.10.2.3.3.1.18
ont_ports: .
