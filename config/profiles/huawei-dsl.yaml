description: Huawei MA5600 family DSLAMs
evidence: >-
  A recording of an MA5603T (V800R009), from which the index layout was worked out. It has one frame, 32-bit
  counters and no sync rates.
verified: yes
extends: standard
detect:
  column: 1.3.6.1.2.1.2.2.1.2 # ifDescr
  matches: ^Huawei-.*-(ADSL|VDSL|SHDSL|ETHERNET)

# There is no ifName, and ifDescr is the same on every port of a kind.
indexes:
  - base: 0x0C000000
    bits: &port { frame: 19-24, slot: 13-18, port: 6-12 }
    name: adsl {frame}/{slot}/{port}
  - base: 0xF8000000
    bits: *port
    name: vdsl {frame}/{slot}/{port}
  - base: 0x58000000
    bits: *port
    name: shdsl {frame}/{slot}/{port}
  - base: 0x0E000000
    bits: *port
    name: ethernet {frame}/{slot}/{port}
  # Each line also has two channel rows, of the same ifType, whose counters are all ones.
  - base: 0xF6000000
    bits: { frame: 19-24, slot: 13-18, port: 6-12, channel: 0-5 }
    channel: yes
