description: Nokia ISAM 7330 and 7360
evidence: >-
  ITF-MIB and ITF-MIB-EXT, and a recording of a 7360 with one PON card, from which the index layout was worked out. The
  64-bit counters are strings of 8 bytes whose order is not stated: big-endian is assumed. Receive power follows other
  projects' settings, which disagree.
verified: no
extends: standard
detect: { object_id: 1.3.6.1.4.1.637.61.1 }

encoding: binary
unmetered: >-
  No octet counters are known for an ISAM's ONTs or DSL lines. Meter these lines from the BNG's accounting, with the
  `radius` setting

# ifName and ifDescr are the same on every row of a kind. PONs and ONTs count from 0. Other cards' rows are named by
# their index. 637.61.1.6.5.1.1 names the customer, and is never read.
indexes:
  - base: 0x05C00000
    bits: { pon: 16-20, ont: 9-15 }
    name: ont {pon}/{ont}
  - base: 0x04000000
    bits: { pon: 16-20, ont: 9-15, port: 0-8 }
    name: ont {pon}/{ont} port {port}
formerly:
  names: [1.3.6.1.2.1.31.1.1.1.1, 1.3.6.1.2.1.2.2.1.2] # ifName, ifDescr

health:
  nokia:
    receive_power: { oid: 1.3.6.1.4.1.637.61.1.35.10.14.1.2, scale: 0.002 }
