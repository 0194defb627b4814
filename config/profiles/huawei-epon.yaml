description: ONTs on a Huawei EPON OLT
evidence: The MIB alone. Which counter is downstream is inferred.
verified: no
layer: unknown

counters:
  down: 1.3.6.1.4.1.2011.6.128.1.1.4.42.1.22
  up: 1.3.6.1.4.1.2011.6.128.1.1.4.42.1.3
name_prefix: epon
ont_ports: .
