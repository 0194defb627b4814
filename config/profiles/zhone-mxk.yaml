description: Zhone MXK and MXK-F
evidence: >-
  ZHONE-COM-BRIDGE-REC-MIB, Zhone-GPON-MIB and ZhoneVdsl-MIB alone, and other projects' recordings for sysObjectID. The
  private counters are those of bridge interfaces, not of ports, and whether IF-MIB counts is unproven.
verified: no
extends: standard
detect:
  - object_id: 1.3.6.1.4.1.5504.1.7
  - object_id: 1.3.6.1.4.1.5504.1.8.1

other_counters:
  - down: 1.3.6.1.4.1.5504.4.7.11.1.15
    up: 1.3.6.1.4.1.5504.4.7.11.1.14
    enabled: { oid: 1.3.6.1.4.1.5504.4.7.2.1.35, values: [3] }
unmetered: >-
  An MXK counts a bridge interface only once its statistics are switched on (1.3.6.1.4.1.5504.4.7.2.1.35 is 3), and a
  card counts only so many. Switch them on and sell the bridge interface, or use the `radius` setting

dying_gasp: { oid: 1.3.6.1.4.1.5504.5.14.1.7.1.1, bit: 12 }

other_sync:
  zhone:
    down: 1.3.6.1.4.1.5504.5.13.1.1.3.1.3.{index}.1
    up: 1.3.6.1.4.1.5504.5.13.1.1.3.1.3.{index}.2
    unit: kbps

health:
  zhone:
    receive_power: { oid: 1.3.6.1.4.1.5504.5.14.1.7.1.4, scale: 0.1 }
