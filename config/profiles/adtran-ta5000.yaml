description: Adtran Total Access 5000
evidence: >-
  ADTRAN-GEN-ETH-IFC-MIB, ADTRAN-GENGPON-MIB and ADTRAN-GENVDSL2-LINE-MIB alone. Whether ONT ports have rows in the
  Ethernet table is unproven. The VDSL2 counters count the octets in cells on an ATM line.
verified: no
extends: standard
# No sysObjectID has been seen. The first two are the shelves' product ids.
detect:
  - object_id: 1.3.6.1.4.1.664.1.747
  - object_id: 1.3.6.1.4.1.664.1.748
  - column: 1.3.6.1.4.1.664.5.70.15.3.13.1.4
  - column: 1.3.6.1.4.1.664.5.70.15.3.3.1.1
  - column: 1.3.6.1.4.1.664.5.65.1.3.1.1.40

# Writing to 664.5.70.15.3.10.1.1 clears the Ethernet counters. Never do so.
other_counters:
  - down: 1.3.6.1.4.1.664.5.70.15.3.13.1.4 # Ethernet ports
    up: 1.3.6.1.4.1.664.5.70.15.3.13.1.3
  - down: 1.3.6.1.4.1.664.5.65.1.3.1.1.40 # VDSL2 lines
    up: 1.3.6.1.4.1.664.5.65.1.3.1.1.44
  - down: 1.3.6.1.4.1.664.5.70.15.3.5.1.2 # Ethernet ports that have only bins
    up: 1.3.6.1.4.1.664.5.70.15.3.5.1.3
    bins:
      rows: 1.3.6.1.4.1.664.5.70.15.3.3.1.1
      valid: { oid: 1.3.6.1.4.1.664.5.70.15.3.5.1.20, values: [1] }
unmetered: >-
  Adtran's GPON MIB counts octets only for whole PONs, and its ADSL2 MIB counts none. Meter these lines from the BNG's
  accounting, with the `radius` setting

other_status:
  - { oid: 1.3.6.1.4.1.664.6.10000.76.1.1.3.1.1.7, values: { 4: up, 5: down } } # ONTs
  - { oid: 1.3.6.1.4.1.664.6.10000.76.1.1.3.2.1.10, values: { 1: up, 2: down } } # their ports

other_sync:
  adtran:
    down: 1.3.6.1.4.1.664.5.65.1.2.2.1.9
    up: 1.3.6.1.4.1.664.5.65.1.2.3.1.9
    only_when_up: yes # They keep the last training's rates.

health:
  adtran:
    margin: { down: 1.3.6.1.4.1.664.5.65.1.2.3.1.4, up: 1.3.6.1.4.1.664.5.65.1.2.2.1.4, scale: 0.1 }
    attenuation: { down: 1.3.6.1.4.1.664.5.65.1.2.3.1.5, up: 1.3.6.1.4.1.664.5.65.1.2.2.1.5, scale: 0.1 }
    attainable: { down: 1.3.6.1.4.1.664.5.65.1.2.2.1.8, up: 1.3.6.1.4.1.664.5.65.1.2.3.1.8 }
    receive_power: { oid: 1.3.6.1.4.1.664.6.10000.76.1.1.3.1.1.32, scale: 0.1, no_value: [-9999] }
