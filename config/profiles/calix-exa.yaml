description: Calix E7-2 and E7-20 running EXA
evidence: >-
  A recording of a GPON E7-2 for the names and status of ONT ports, which had no 64-bit counters. The DSL values and
  receive power follow E7-Calix-MIB alone, which gives no unit for sync rates: kbit/s is assumed.
verified: no
extends: standard
detect:
  - object_id: 1.3.6.1.4.1.6321.1.2.2.5.3
  - object_id: 1.3.6.1.4.1.6321.1.2.2.5.4

unmetered: >-
  The E7's MIB has no octet counters for ONTs. Meter these lines from the BNG's accounting, with the `radius` setting,
  or poll each ONT's own agent

other_sync:
  calix:
    down: 1.3.6.1.4.1.6321.1.2.2.2.1.9.1.1.1.3
    up: 1.3.6.1.4.1.6321.1.2.2.2.1.9.1.1.1.4
    unit: kbps
    only_when_up: yes

health:
  calix:
    margin:
      down: 1.3.6.1.4.1.6321.1.2.2.2.1.9.1.3.1.2.{index}.1
      up: 1.3.6.1.4.1.6321.1.2.2.2.1.9.1.3.1.2.{index}.2
      scale: 0.1
    attenuation:
      down: 1.3.6.1.4.1.6321.1.2.2.2.1.9.1.3.1.3.{index}.1
      up: 1.3.6.1.4.1.6321.1.2.2.2.1.9.1.3.1.3.{index}.2
      scale: 0.1
    # The object's description says mW, but its unit is 0.002 dBm. Its index is the ONT's number.
    receive_power:
      oid: 1.3.6.1.4.1.6321.1.2.2.2.1.10.1.1.6
      scale: 0.002
      no_value: [0]
      ont: { name: '^Ont (\d+)/' }
