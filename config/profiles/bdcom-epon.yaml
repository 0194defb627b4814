description: A BDCOM EPON OLT and its ONUs
evidence: >-
  The NMS-EPON-ONU and NMS-EPON-ONU-IF-STATS MIBs, and other projects' settings for the status values. A recording of a
  GPON model shows its ONUs counting in IF-MIB. Which of the private counters is downstream is inferred.
verified: no
extends: standard
detect:
  - column: 1.3.6.1.4.1.3320.101.12.2.1.15
  - column: 1.3.6.1.4.1.3320.101.10.1.1.26

# A row is one Ethernet port of an ONU. Its index is the ONU's ifIndex, then the port.
other_counters:
  - down: 1.3.6.1.4.1.3320.101.12.2.1.15
    up: 1.3.6.1.4.1.3320.101.12.2.1.3
    sum: { index_arcs: 1 }
other_status:
  - oid: 1.3.6.1.4.1.3320.101.10.1.1.26
    # authenticated, registered, deregistered, auto_config, lost, standby
    values: { 0: up, 1: up, 2: down, 3: up, 4: down, 5: dormant }

formerly:
  counters: { down: 1.3.6.1.4.1.3320.101.12.2.1.15, up: 1.3.6.1.4.1.3320.101.12.2.1.3 }
  names: [1.3.6.1.2.1.2.2.1.2] # ifDescr
  name_prefix: onu

health:
  bdcom:
    receive_power: { oid: 1.3.6.1.4.1.3320.101.10.5.1.5, scale: 0.1 }
