description: Calix E7 running AXOS
evidence: >-
  Axos-Ont-MIB, and a recording of an E7-2 for the names and status of ONT ports and for receive power. The recording
  did not ask for those ports' counters, so whether IF-MIB has them is unproven.
verified: no
extends: standard
detect: { object_id: 1.3.6.1.4.1.6321.1.2.4.1.1 }

# `5000/x1`. The chassis's own ports have three parts, as in `1/1/x1`.
ont_ports: '^[^/]+/[A-Za-z]+\d+$'
unmetered: >-
  AXOS has no private octet counters for ONTs. Meter these lines from the BNG's accounting, with the `radius` setting

# The ONT table's dying gasp column is not read: it said yes for every working ONT in the recording.
health:
  axos:
    receive_power:
      oid: 1.3.6.1.4.1.6321.1.2.4.2.6.1.1.6
      scale: 0.0001
      unit: mW
      ont: { name: '^([^/]+)/[A-Za-z]+\d+$', column: 1.3.6.1.4.1.6321.1.2.4.2.6.1.1.2 }
