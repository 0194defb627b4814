# Informational Access Price List, Washington. Each line needs a monthly_charge, or its ISP needs rates.
carrier: Talk America Inc.

# 2.1.3.A defines a 30-day month and does not mention partial months, so they are prorated over 30 days.
charging: { clause: 2.1.3.A, by: days-in-service }

# 3.2.3 prices the minimum period in minutes of use. Here it is one monthly charge.
minimum_period: { clause: "2.1.3.A, 3.2.3" }

credits:
  clause: "2.6"
  granted:
    company: "2.6"
  denied:
    customer: 2.6.1.A
    suspension: 2.6.1.A
    third-party: 2.6.1.B
    no-access: 2.6.1.D
    impaired: 2.6.1.E
    maintenance: 2.6.1.F
    force-majeure: 2.6.1.G
  deducted: [no-access, impaired, maintenance]
  # 2.6 gives neither a formula nor a cap. Credit is pro rata, and at most what the line was charged.
  schedule:
    - { from: 0s, plus: 1, each: 24h, count: exact }
  capped_by_line_charge: { clause: "2.6" }

# The days run from the invoice's receipt. A mailed bill counts as received on the third business day (2.8.3).
disputes: { clause: 2.5.2, days: 90, after_business_days: 3 }

elements:
  minimum-period:
    clause: 3.2.3.B
    description: Minimum period of switched access
    unit: month
    count: exact
    unpriced: it is the price of 50,000 minutes of the service, so enter that quantity of each of its elements
  due-date-change:
    clause: "3.3"
    description: Due date change
    unit: order
    price: 50.00
  expedite:
    clause: "3.3"
    description: Expedite
    unit: location
    price: 250.00
  cancellation:
    clause: "3.3"
    description: Cancellation after 3 business days, on top of all nonrecurring charges
    unit: order
    price: 250.00
  design-change-ds1:
    clause: "3.3"
    description: Design change, DS0 or DS1
    unit: circuit
    price: 150.00
  design-change-ds3:
    clause: "3.3"
    description: Design change, DS3 and higher
    unit: circuit
    price: 300.00
  administrative-processing:
    clause: "3.3"
    description: Administrative processing
    unit: order
    price: 25.00
  carrier-common-line:
    clause: 5.4.1.A
    description: Carrier common line, originating
    unit: minute
    count: begun
    price: 0.010000
  carrier-common-line-terminating:
    clause: 5.4.1.B
    description: Carrier common line, terminating
    unit: minute
    count: begun
    price: 0.013900
  entrance-facility:
    clause: 5.4.2.A
    description: DS1 entrance facility
    unit: month
    count: exact
    unpriced: it is set by individual contract (8.2)
  direct-transport:
    clause: 5.4.2.B.1
    description: DS1 direct transport
    unit: month
    count: exact
    unpriced: it is set by individual contract (8.2)
  direct-transport-mileage:
    clause: 5.4.2.B.1
    description: DS1 direct transport mileage
    unit: month
    count: exact
    per_mile: yes
    unpriced: it is set by individual contract (8.2)
  dedicated-trunk-port:
    clause: 5.4.2.B.2
    description: DS1 dedicated trunk port
    unit: month
    count: exact
    unpriced: it is set by individual contract (8.2)
  transport-installation:
    clause: 5.4.2.A, 5.4.2.B
    description: Installation of an entrance facility, direct transport or a trunk port
    unit: installation
    unpriced: it is set by individual contract (8.2)
  trunk-installation:
    clause: 5.4.2.C.1
    description: Tandem trunk installation
    unit: trunk
    unpriced: it is set by individual contract (8.2)
  tandem-transport:
    clause: 5.4.2.C.2
    description: Tandem switched transport
    unit: minute
    count: begun
    price: 0.001083
  tandem-transport-mileage:
    clause: 5.4.2.C.3
    description: Tandem switched transport mileage
    unit: minute
    count: begun
    per_mile: yes
    price: 0.000220
  tandem-switching:
    clause: 5.4.2.C.4
    description: Tandem switching
    unit: minute
    count: begun
    price: 0.004077
  transport-interconnection:
    clause: 5.4.2.C.5
    description: Transport interconnection
    unit: minute
    count: begun
    price: 0.002297
  host-remote-transport:
    clause: 5.4.2.C.6.a
    description: Host/remote transport
    unit: minute
    count: begun
    price: 0.001083
  host-remote-transport-b:
    clause: 5.4.2.C.6.b
    description: Host/remote transport, second element
    unit: minute
    count: begun
    price: 0.001083
    doubt: the text repeats the wording and price of 6.a, where a price for a mile may have been meant
  network-blocking:
    clause: 5.4.2.D
    description: Network blocking
    unit: call
    price: 0.012400
  local-switching:
    clause: 5.4.3.A
    description: Local switching, originating
    unit: minute
    count: begun
    price: 0.006901
  local-switching-terminating:
    clause: 5.4.3.B
    description: Local switching, terminating
    unit: minute
    count: begun
    price: 0.006901
  information-surcharge:
    clause: 5.4.3.C
    description: Information surcharge
    unit: minute
    count: begun
    price: 0.000148
  8yy-query:
    clause: 5.4.4
    description: Toll-free database query
    unit: query
    price: 0.005500
  optional-feature:
    clause: 5.4.5
    description: Switched access optional feature
    unit: feature
    unpriced: it is set by individual contract (8.2)
  operator-transfer:
    clause: "6.1"
    description: Operator transfer
    unit: call
    price: 0.4588
  pic-change:
    clause: "6.2"
    description: PIC change
    unit: change
    price: 5.00
  bna-request:
    clause: 6.3.4
    description: Billing name and address, manual request
    unit: request
    price: 1.00
  bna-request-mechanized:
    clause: 6.3.4
    description: Billing name and address, mechanized request
    unit: request
    unpriced: it is set by individual contract (8.2)
  dedicated-access:
    clause: "7"
    description: Dedicated access service
    unit: month
    count: exact
    unpriced: it is set by individual contract (8.2)
