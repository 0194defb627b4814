description: Huawei MA562x MDUs
evidence: >-
  A recording after 93 days of uptime, in which all 48 Counter64 values of the Ethernet ports are below 2^32, most at
  under 64 octets a packet, and ifHighSpeed is in bit/s.
verified: yes
extends: huawei-dsl
detect: { object_id: 1.3.6.1.4.1.2011.2.185 }

counter_bits: 32
high_speed_unit: bps
