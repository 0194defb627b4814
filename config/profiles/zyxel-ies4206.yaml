description: Zyxel IES4206 OLTs
evidence: A recording, in which ifDescr names every port and ifName is empty or an operator's note. It has no ONTs.
verified: yes
extends: standard
detect: { object_id: 1.3.6.1.4.1.890.1.5.13.15 }

names: [1.3.6.1.2.1.2.2.1.2] # ifDescr
formerly:
  names: [1.3.6.1.2.1.31.1.1.1.1, 1.3.6.1.2.1.2.2.1.2] # ifName, ifDescr
