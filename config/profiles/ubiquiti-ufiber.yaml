description: ONUs on a Ubiquiti UFiber or UISP Fiber OLT
evidence: >-
  UBNT-UFIBER-MIB, and a recording of a UFiber OLT in which column 10 exceeds column 11 on all 16 ONUs that are online.
  The XGS model has the same table, but its recording has one idle ONU, which does not show the direction.
verified: yes
layer: unknown

# The table counts at the ONU, so what it sends (11) is upstream. Saying so with `inverted`, and not by exchanging the
# columns, keeps a device right whose own settings already say `inverted: yes`.
counters:
  down: 1.3.6.1.4.1.41112.1.5.6.2.1.11
  up: 1.3.6.1.4.1.41112.1.5.6.2.1.10
inverted: yes
status:
  oid: 1.3.6.1.4.1.41112.1.5.6.2.1.3
  values: { 1: up }
  otherwise: down

# Column 1 is the serial number, which the index also spells. Column 2 names the customer, and is never read.
names: [1.3.6.1.4.1.41112.1.5.6.2.1.1]
serial: 1.3.6.1.4.1.41112.1.5.6.2.1.1
formerly: { name_prefix: onu }
ont_ports: .

health:
  ufiber:
    receive_power: { oid: 1.3.6.1.4.1.41112.1.5.6.2.1.9, scale: 0.01, no_value: [0] }
