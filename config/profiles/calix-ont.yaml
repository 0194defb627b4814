description: The SNMP agent of a Calix 700-series ONT itself
evidence: A recording of a 716GE, whose ifName is padded with dots to 255 characters.
verified: yes
extends: standard
detect:
  - object_id: 1.3.6.1.4.1.6321.2.1.1
  - { object_id: 1.3.6.1.4.1.6321.2, column: 1.3.6.1.2.1.31.1.1.1.1, matches: '\.{20}' }

names: [1.3.6.1.2.1.2.2.1.2] # ifDescr
formerly:
  names: [1.3.6.1.2.1.31.1.1.1.1, 1.3.6.1.2.1.2.2.1.2] # ifName, ifDescr
