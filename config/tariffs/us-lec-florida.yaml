# Florida Switched Access Services Price List. Each line needs a monthly_charge, or its ISP needs rates.
carrier: US LEC of Florida Inc.

charging: { clause: 2.5.2.C, by: days-in-service }
advance: { clause: 2.5.2.B }

credits:
  clause: 2.6.1.A
  granted:
    company: "2.6"
  denied:
    suspension: 2.6.1.A(i)
    customer: 2.6.2.A
    third-party: 2.6.2.B
    no-access: 2.6.2.D
    impaired: 2.6.2.E
    maintenance: 2.6.2.F
    force-majeure: 2.6.2.G
  deducted: [no-access, impaired, maintenance]
  schedule:
    - { from: 0s, plus: 1, each: 24h, count: full }
  capped_by_line_charge: { clause: 2.6.1.A }

cancellation: { clause: 2.6.3, outage: 8h, credits: 16h, within_months: 12 }

disputes: { clause: 2.5.2.F, days: 45, after_days: 5 }

# The scan has lost the number of the section between 3.12.2 and 3.14. It is cited as 3.13.
elements:
  direct-interconnection-bellsouth:
    clause: "3.12"
    description: Direct access transport interconnection, originating non-8YY, BellSouth territory
    unit: minute
    count: begun
    price: 0.000000
  direct-termination-bellsouth:
    clause: "3.12"
    description: Direct access transport termination, originating non-8YY, for each termination, BellSouth territory
    unit: minute
    count: begun
    price: 0.000360
  direct-switching-bellsouth:
    clause: "3.12"
    description: Direct access network switching, originating non-8YY, BellSouth territory
    unit: minute
    count: begun
    unpriced: the figure is missing from the scanned page
  direct-interconnection-verizon:
    clause: 3.12.1
    description: Direct access transport interconnection, originating non-8YY, Verizon territory
    unit: minute
    count: begun
    price: 0.000000
  direct-termination-verizon:
    clause: 3.12.1
    description: Direct access transport termination, originating non-8YY, for each termination, Verizon territory
    unit: minute
    count: begun
    price: 0.000360
  direct-switching-verizon:
    clause: 3.12.1
    description: Direct access network switching, originating non-8YY, Verizon territory
    unit: minute
    count: begun
    price: 0.0347371
  direct-interconnection-embarq:
    clause: 3.12.2
    description: Direct access transport interconnection, originating non-8YY, Embarq territory
    unit: minute
    count: begun
    unpriced: the figure is missing from the scanned page
  direct-termination-embarq:
    clause: 3.12.2
    description: Direct access transport termination, originating non-8YY, for each termination, Embarq territory
    unit: minute
    count: begun
    price: 0.000180
  direct-switching-embarq:
    clause: 3.12.2
    description: Direct access network switching, originating non-8YY, Embarq territory
    unit: minute
    count: begun
    unpriced: the figure is missing from the scanned page
  direct-interconnection-8yy:
    clause: 3.12 to 3.12.2
    description: Direct access transport interconnection, originating 8YY
    unit: minute
    count: begun
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  direct-interconnection-terminating:
    clause: 3.12 to 3.12.2
    description: Direct access transport interconnection, terminating
    unit: minute
    count: begun
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  direct-termination-8yy:
    clause: 3.12 to 3.12.2
    description: Direct access transport termination, originating 8YY
    unit: minute
    count: begun
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  direct-termination-terminating:
    clause: 3.12 to 3.12.2
    description: Direct access transport termination, terminating
    unit: minute
    count: begun
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  direct-switching-8yy:
    clause: 3.12 to 3.12.2
    description: Direct access network switching, originating 8YY
    unit: minute
    count: begun
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  direct-switching-terminating:
    clause: 3.12 to 3.12.2
    description: Direct access network switching, terminating
    unit: minute
    count: begun
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  port-ds0:
    clause: 3.12 to 3.12.2
    description: DS0 port
    unit: month
    count: exact
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  port-ds1:
    clause: 3.12 to 3.12.2
    description: DS1 port
    unit: month
    count: exact
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  port-ds3:
    clause: 3.12 to 3.12.2
    description: DS3 port
    unit: month
    count: exact
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  entrance-facility-ds1:
    clause: 3.12 to 3.12.2
    description: DS1 entrance facility
    unit: month
    count: exact
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  entrance-facility-ds3:
    clause: 3.12 to 3.12.2
    description: DS3 entrance facility
    unit: month
    count: exact
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  multiplexing-ds3-ds1:
    clause: "3.12"
    description: Multiplexing arrangement, DS3 to DS1
    unit: month
    count: exact
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  multiplexing-installation:
    clause: "3.12"
    description: Installation of a multiplexing arrangement or a DS1 interface
    unit: installation
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  transport-termination-bellsouth:
    clause: "3.13"
    description: Transport termination, originating, BellSouth territory
    unit: minute
    count: begun
    price: 0.00036
    doubt: the scan reads $0.00036, with $0,00026 on the line above
  tandem-switching-bellsouth:
    clause: "3.13"
    description: Tandem switching, originating, BellSouth territory
    unit: minute
    count: begun
    price: 0.00050
    doubt: the scan is garbled, and this is the Verizon territory's figure
  transport-mileage-bellsouth:
    clause: "3.13"
    description: Transport mileage, originating, BellSouth territory
    unit: minute
    count: begun
    per_mile: yes
    price: 0.00004
    doubt: the scan reads 40.00004
  network-switching-bellsouth:
    clause: "3.13"
    description: Network switching, originating, BellSouth territory
    unit: minute
    count: begun
    price: 0.028000
  transport-termination-verizon:
    clause: "3.13"
    description: Transport termination, originating, Verizon territory
    unit: minute
    count: begun
    price: 0.00036
  tandem-switching-verizon:
    clause: "3.13"
    description: Tandem switching, originating, Verizon territory
    unit: minute
    count: begun
    price: 0.00050
  transport-mileage-verizon:
    clause: "3.13"
    description: Transport mileage, originating, Verizon territory
    unit: minute
    count: begun
    per_mile: yes
    price: 0.00004
  network-switching-verizon:
    clause: "3.13"
    description: Network switching, originating, Verizon territory
    unit: minute
    count: begun
    price: 0.0347371
  transport-termination-embarq:
    clause: "3.13"
    description: Transport termination, originating, Embarq territory
    unit: minute
    count: begun
    price: 0.000180
  tandem-switching-embarq:
    clause: "3.13"
    description: Tandem switching, originating, Embarq territory
    unit: minute
    count: begun
    price: 0.000792
  transport-mileage-embarq:
    clause: "3.13"
    description: Transport mileage, originating, Embarq territory
    unit: minute
    count: begun
    per_mile: yes
    price: 0.000036
  network-switching-embarq:
    clause: "3.13"
    description: Network switching, originating, Embarq territory
    unit: minute
    count: begun
    price: 0.025000
  common-trunk-port:
    clause: "3.13"
    description: Common trunk port, originating
    unit: minute
    count: begun
    price: 0.000800
  transport-termination-terminating:
    clause: "3.13"
    description: Transport termination, terminating
    unit: minute
    count: begun
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  tandem-switching-terminating:
    clause: "3.13"
    description: Tandem switching, terminating
    unit: minute
    count: begun
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  transport-mileage-terminating:
    clause: "3.13"
    description: Transport mileage, terminating
    unit: minute
    count: begun
    per_mile: yes
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  network-switching-terminating:
    clause: "3.13"
    description: Network switching, terminating
    unit: minute
    count: begun
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  common-trunk-port-terminating:
    clause: "3.13"
    description: Common trunk port, terminating
    unit: minute
    count: begun
    unpriced: it mirrors the interstate rate in Paetec's FCC Tariff No. 3
  8yy-query-att:
    clause: "3.14"
    description: 8YY database query, AT&T areas
    unit: query
    dated:
      - { from: 2021-07-01, price: 0.004000 }
      - { from: 2022-07-01, price: 0.002100 }
      - {
          from: 2023-07-01,
          price: 0.000200,
          doubt: "the scan has both $0.0002100 and 0.000200, and the other areas have $0.0002",
        }
  8yy-query-windstream:
    clause: "3.14"
    description: 8YY database query, Windstream areas
    unit: query
    dated:
      - { from: 2021-07-01, price: 0.0038100 }
      - { from: 2022-07-01, price: 0.0020050 }
      - { from: 2023-07-01, price: 0.0002000 }
  8yy-query-other:
    clause: "3.14"
    description: 8YY database query, all other areas
    unit: query
    dated:
      - { from: 2021-07-01, price: 0.004248 }
      - { from: 2022-07-01, price: 0.002224 }
      - { from: 2023-07-01, price: 0.000200 }
  access-order:
    clause: "3.15"
    description: Access order
    unit: order
    price: 105.00
  installation-first:
    clause: "3.16"
    description: Installation of the first trunk or signaling connection
    unit: connection
    price: 915.00
  installation-additional:
    clause: "3.16"
    description: Installation of each further trunk or signaling connection
    unit: connection
    price: 272.00
  network-blocking:
    clause: "3.17"
    description: Network blocking
    unit: call
    price: 0.0076
  service-date-change:
    clause: "3.18"
    description: Service date change
    unit: change
    price: 26.21
  design-change:
    clause: "3.19"
    description: Design change
    unit: change
    price: 26.21
  bna-establishment:
    clause: 4.1.4
    description: Billing name and address, service establishment
    unit: order
    price: 150.00
  bna-request:
    clause: 4.1.4
    description: Billing name and address, for each telephone number
    unit: request
    price: 0.25
