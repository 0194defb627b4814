description: ONTs on a Huawei GPON OLT
evidence: >-
  The counters follow the MIB and a recording of an OLT. Status, cause and receive power follow the MIB alone, and the
  serial number other projects' settings.
verified: yes
layer: unknown

# Writing to column 20 of this table clears the counters. Never do so.
counters:
  down: 1.3.6.1.4.1.2011.6.128.1.1.4.23.1.4
  up: 1.3.6.1.4.1.2011.6.128.1.1.4.23.1.3
status:
  oid: 1.3.6.1.4.1.2011.6.128.1.1.2.46.1.15
  values: { 1: up, 2: down }
dying_gasp: { oid: 1.3.6.1.4.1.2011.6.128.1.1.2.46.1.24, values: [13] }

# The index is the PON port's ifIndex, then the ONT's id.
indexes:
  - base: 0xFA000000
    bits: { frame: 19-24, slot: 13-18, port: 8-12 }
    name: gpon {frame}/{slot}/{port} ont {rest}
name_prefix: gpon
serial: 1.3.6.1.4.1.2011.6.128.1.1.2.43.1.3
ont_ports: .

# The OLT asks each ONT for this value, and is reported to be loaded by that. If so, slow `line_health` or turn it off.
health:
  huawei:
    receive_power: { oid: 1.3.6.1.4.1.2011.6.128.1.1.2.51.1.4, scale: 0.01 }
