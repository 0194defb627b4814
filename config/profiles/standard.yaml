description: Any device with the standard interface and DSL MIBs
evidence: >-
  IF-MIB (RFC 2863), checked on recordings of switches from six makers. The sync rates follow the MIB texts;
  the only recording of them is a modem's.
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

# Names such as `GPON0/2:1` and `Ont 7/g1`.
ont_ports: '(^|[^A-Za-z])(ON[TU]|[Oo]n[tu])([^A-Za-z]|$)|(PON|pon) ?[\d/]+:\d'

last_change: 1.3.6.1.2.1.2.2.1.9 # ifLastChange
# From the MIB texts. Margin and attenuation belong to the receiving end, and rates to the sending end.
health:
  vdsl2:
    margin:
      down: 1.3.6.1.2.1.10.251.1.1.2.1.4.{index}.2
      up: 1.3.6.1.2.1.10.251.1.1.2.1.4.{index}.1
      scale: 0.1
    attenuation:
      down: 1.3.6.1.2.1.10.251.1.1.2.1.2.{index}.2
      up: 1.3.6.1.2.1.10.251.1.1.2.1.2.{index}.1
      scale: 0.1
    attainable:
      down: 1.3.6.1.2.1.10.251.1.1.1.1.20
      up: 1.3.6.1.2.1.10.251.1.1.1.1.21
    retrains: 1.3.6.1.2.1.10.251.1.4.1.2.1.11 # today's
  # A line in VDSL2 mode gives attenuation only by band: DS1 and US0, or else US1.
  vdsl2_bands:
    attenuation:
      down: 1.3.6.1.2.1.10.251.1.1.2.1.2.{index}.4
      up: 1.3.6.1.2.1.10.251.1.1.2.1.2.{index}.3
      scale: 0.1
  vdsl2_us1:
    attenuation:
      up: 1.3.6.1.2.1.10.251.1.1.2.1.2.{index}.5
      scale: 0.1
  adsl2:
    margin: { down: 1.3.6.1.2.1.10.238.1.1.1.1.18, up: 1.3.6.1.2.1.10.238.1.1.1.1.19, scale: 0.1 }
    attenuation: { down: 1.3.6.1.2.1.10.238.1.1.1.1.14, up: 1.3.6.1.2.1.10.238.1.1.1.1.15, scale: 0.1 }
    attainable: { down: 1.3.6.1.2.1.10.238.1.1.1.1.20, up: 1.3.6.1.2.1.10.238.1.1.1.1.21 }
    retrains: 1.3.6.1.2.1.10.238.1.4.1.2.1.7 # today's
  vdsl:
    margin:
      down: 1.3.6.1.2.1.10.97.1.1.2.1.5.{index}.2
      up: 1.3.6.1.2.1.10.97.1.1.2.1.5.{index}.1
      scale: 0.25
    attenuation:
      down: 1.3.6.1.2.1.10.97.1.1.2.1.6.{index}.2
      up: 1.3.6.1.2.1.10.97.1.1.2.1.6.{index}.1
      scale: 0.25
    attainable:
      down: 1.3.6.1.2.1.10.97.1.1.2.1.9.{index}.1
      up: 1.3.6.1.2.1.10.97.1.1.2.1.9.{index}.2
      scale: 1000
    retrains: 1.3.6.1.2.1.10.97.1.1.4.1.10.{index}.1
  adsl:
    margin: { down: 1.3.6.1.2.1.10.94.1.1.3.1.4, up: 1.3.6.1.2.1.10.94.1.1.2.1.4, scale: 0.1 }
    attenuation: { down: 1.3.6.1.2.1.10.94.1.1.3.1.5, up: 1.3.6.1.2.1.10.94.1.1.2.1.5, scale: 0.1 }
    attainable: { down: 1.3.6.1.2.1.10.94.1.1.2.1.8, up: 1.3.6.1.2.1.10.94.1.1.3.1.8 }
    retrains: 1.3.6.1.2.1.10.94.1.1.6.1.6
