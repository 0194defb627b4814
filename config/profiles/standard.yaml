description: Any device with the standard interface and DSL MIBs
evidence: >-
  IF-MIB (RFC 2863), checked on recordings of switches from six makers. The sync rates follow the MIB texts;
  no recording of them has been found.
verified: yes
layer: unknown

names:
  - 1.3.6.1.2.1.31.1.1.1.1 # ifName
  - 1.3.6.1.2.1.2.2.1.2 # ifDescr
counters:
  down: 1.3.6.1.2.1.31.1.1.1.10 # ifHCOutOctets
  up: 1.3.6.1.2.1.31.1.1.1.6 # ifHCInOctets
counters32:
  down: 1.3.6.1.2.1.2.2.1.16 # ifOutOctets
  up: 1.3.6.1.2.1.2.2.1.10 # ifInOctets
packets:
  down: 1.3.6.1.2.1.2.2.1.17 # ifOutUcastPkts
  up: 1.3.6.1.2.1.2.2.1.11 # ifInUcastPkts
discontinuity: 1.3.6.1.2.1.31.1.1.1.19 # ifCounterDiscontinuityTime

status:
  oid: 1.3.6.1.2.1.2.2.1.8 # ifOperStatus
  values: { 1: up, 2: down, 3: testing, 4: unknown, 5: dormant, 6: notPresent, 7: lowerLayerDown }
disabled: { oid: 1.3.6.1.2.1.2.2.1.7, values: [2] } # ifAdminStatus
speed: 1.3.6.1.2.1.2.2.1.5 # ifSpeed
high_speed: 1.3.6.1.2.1.31.1.1.1.15 # ifHighSpeed

# Newest MIB first: a line's rates come from the first MIB that reports a rate above zero.
sync:
  vdsl2: # RFC 5650
    down: 1.3.6.1.2.1.10.251.1.2.2.1.2.{index}.1
    up: 1.3.6.1.2.1.10.251.1.2.2.1.2.{index}.2
  adsl2: # RFC 4706
    down: 1.3.6.1.2.1.10.238.1.2.1.1.3.{index}.1
    up: 1.3.6.1.2.1.10.238.1.2.1.1.3.{index}.2
  vdsl: # RFC 3728
    down: 1.3.6.1.2.1.10.97.1.1.3.1.3.{index}.1
    up: 1.3.6.1.2.1.10.97.1.1.3.1.3.{index}.2
    unit: kbps
  adsl: # RFC 2662
    down: 1.3.6.1.2.1.10.94.1.1.4.1.2.{index}
    up: 1.3.6.1.2.1.10.94.1.1.5.1.2.{index}
stack: 1.3.6.1.2.1.31.1.2.1.3 # ifStackStatus
