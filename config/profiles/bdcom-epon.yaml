description: ONUs on a BDCOM EPON OLT
evidence: >-
  The MIB, and other projects' settings for the status values. Which counter is downstream, and that its rows are
  numbered by the ONU's ifIndex, are inferred.
verified: no
layer: unknown

counters:
  down: 1.3.6.1.4.1.3320.101.12.2.1.15
  up: 1.3.6.1.4.1.3320.101.12.2.1.3
names:
  - 1.3.6.1.2.1.2.2.1.2 # ifDescr, since an ONU's ifIndex can change
name_prefix: onu
status:
  oid: 1.3.6.1.4.1.3320.101.10.1.1.26
  # authenticated, registered, deregistered, auto_config, lost, standby
  values: { 0: up, 1: up, 2: down, 3: up, 4: down, 5: dormant }
