description: ONUs on a Ubiquiti UFiber OLT
evidence: The MIB alone. Which counter is downstream, and whether an ONU keeps its index, are not known.
verified: no
layer: unknown

counters:
  down: 1.3.6.1.4.1.41112.1.5.6.2.1.11
  up: 1.3.6.1.4.1.41112.1.5.6.2.1.10
status:
  oid: 1.3.6.1.4.1.41112.1.5.6.2.1.3
  values: { 1: up }
  otherwise: down
name_prefix: onu
