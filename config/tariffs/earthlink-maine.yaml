# Maine Tariff No. 4, Switched Access Services. Each line needs a service or a monthly_charge, or its ISP needs rates.
carrier: Lightship Telecom, LLC d/b/a EarthLink Business I

charging: { clause: 2.6.2.C, by: days-in-service }
advance: { clause: 2.6.2.B }
minimum_period: { clause: 2.1.3.A }

credits:
  clause: 2.7.4.D
  granted:
    company: 2.7.1.A
  denied:
    customer: 2.7.2.A
    suspension: 2.7.2.A
    third-party: 2.7.2.B
    force-majeure: 2.7.2.C
    no-access: 2.7.2.D
    impaired: 2.7.2.E
    maintenance: 2.7.2.F
  deducted: [no-access, impaired, maintenance]
  report_within: { clause: 2.7.2.H, time: 30d }
  grouped: { clause: 2.7.4.C, from: 15m, within: 24h }
  schedule:
    - { from: 15m, days: 0.1 }
    - { from: 3h, days: 0.2 }
    - { from: 6h, days: 0.4 }
    - { from: 9h, days: 0.6 }
    - { from: 12h, days: 0.8 }
    - { from: 15h, days: 1 }
    - { from: 24h, days: 1, plus: 0.2, each: 3h, count: begun, most_a_day: 1, clause: 2.7.4.E }
    - { from: 72h, days: 3, plus: 2, each: 24h, count: full, clause: 2.7.4.F }
  most_days: 30
  capped_by_line_charge: { clause: 2.7.4.A }

cancellation: { clause: 2.7.5, outage: 8h, credits: 16h, within_months: 12 }

disputes: { clause: 2.6.3.A, days: 90, after_days: 5 }

circuits:
  voice-2-wire:
    clause: 7.1.3.A
    description: Voice grade, two-wire
    prices:
      - termination:
          { month-to-month: 25.00, 12-month: 23.00, 24-month: 22.00, 36-month: 21.00, 48-month: 21.00, 60-month: 20.00 }
        mileage_termination:
          { month-to-month: 13.50, 12-month: 13.00, 24-month: 12.50, 36-month: 12.00, 48-month: 11.50, 60-month: 11.00 }
        mile: { month-to-month: 1.02, 12-month: 1.00, 24-month: 0.98, 36-month: 0.96, 48-month: 0.94, 60-month: 0.92 }
        installation: 325.00
  # The 24-month mileage termination is printed as 12.05, where two-wire and DDS have 12.50.
  voice-4-wire:
    clause: 7.1.3.A
    description: Voice grade, four-wire
    prices:
      - termination:
          { month-to-month: 43.00, 12-month: 40.00, 24-month: 39.00, 36-month: 38.00, 48-month: 37.00, 60-month: 36.00 }
        mileage_termination:
          { month-to-month: 13.50, 12-month: 13.00, 24-month: 12.05, 36-month: 12.00, 48-month: 11.50, 60-month: 11.00 }
        mile: { month-to-month: 1.02, 12-month: 1.00, 24-month: 0.98, 36-month: 0.96, 48-month: 0.94, 60-month: 0.92 }
        installation: 325.00
  dds:
    clause: 7.1.3.B
    description: Digital Data Service, 2.4 to 64 kbps
    prices:
      - termination:
          { month-to-month: 80.00, 12-month: 75.00, 24-month: 73.00, 36-month: 71.00, 48-month: 69.00, 60-month: 67.00 }
        mileage_termination:
          { month-to-month: 13.50, 12-month: 13.00, 24-month: 12.50, 36-month: 12.00, 48-month: 11.50, 60-month: 11.00 }
        mile: { month-to-month: 1.02, 12-month: 1.00, 24-month: 0.98, 36-month: 0.96, 48-month: 0.94, 60-month: 0.92 }
        installation: 400.00
  ds1:
    clause: 7.1.3.C
    description: High capacity DS1
    prices: &ds1
      - termination:
          {
            month-to-month: 175.00,
            12-month: 170.00,
            24-month: 150.00,
            36-month: 123.00,
            48-month: 115.00,
            60-month: 110.00,
          }
        mileage_termination:
          { month-to-month: 65.00, 12-month: 62.00, 24-month: 60.00, 36-month: 36.00, 48-month: 34.00, 60-month: 24.00 }
        mile:
          { month-to-month: 24.00, 12-month: 22.00, 24-month: 20.00, 36-month: 15.00, 48-month: 14.00, 60-month: 13.00 }
        installation: 250.00
  ds3:
    clause: 7.1.3.D
    description: High capacity DS3
    prices: &ds3
      - package: 1
        termination:
          {
            month-to-month: 2315.00,
            12-month: 2285.00,
            24-month: 2220.00,
            36-month: 1161.00,
            48-month: 1000.00,
            60-month: 933.00,
          }
        mileage_termination:
          {
            month-to-month: 350.00,
            12-month: 310.00,
            24-month: 295.00,
            36-month: 277.00,
            48-month: 270.00,
            60-month: 261.00,
          }
        mile:
          {
            month-to-month: 107.00,
            12-month: 96.00,
            24-month: 75.00,
            36-month: 67.00,
            48-month: 45.00,
            60-month: 38.00,
          }
        installation: 500.00
      - package: 2
        termination:
          {
            month-to-month: 1800.00,
            12-month: 1619.00,
            24-month: 1400.00,
            36-month: 1135.00,
            48-month: 1000.00,
            60-month: 913.00,
          }
        mileage_termination:
          {
            month-to-month: 350.00,
            12-month: 310.00,
            24-month: 295.00,
            36-month: 277.00,
            48-month: 270.00,
            60-month: 261.00,
          }
        mile:
          {
            month-to-month: 107.00,
            12-month: 96.00,
            24-month: 75.00,
            36-month: 67.00,
            48-month: 45.00,
            60-month: 38.00,
          }
        installation: 500.00
      - package: 3
        termination:
          {
            month-to-month: 1750.00,
            12-month: 1508.00,
            24-month: 1250.00,
            36-month: 1100.00,
            48-month: 950.00,
            60-month: 885.00,
          }
        mileage_termination:
          {
            month-to-month: 350.00,
            12-month: 310.00,
            24-month: 295.00,
            36-month: 277.00,
            48-month: 270.00,
            60-month: 261.00,
          }
        mile:
          {
            month-to-month: 107.00,
            12-month: 96.00,
            24-month: 75.00,
            36-month: 67.00,
            48-month: 45.00,
            60-month: 38.00,
          }
        installation: 500.00
      - package: 6
        termination:
          {
            month-to-month: 1550.00,
            12-month: 1390.00,
            24-month: 1200.00,
            36-month: 1078.00,
            48-month: 900.00,
            60-month: 828.00,
          }
        mileage_termination:
          {
            month-to-month: 350.00,
            12-month: 310.00,
            24-month: 295.00,
            36-month: 277.00,
            48-month: 270.00,
            60-month: 261.00,
          }
        mile:
          {
            month-to-month: 107.00,
            12-month: 96.00,
            24-month: 75.00,
            36-month: 67.00,
            48-month: 45.00,
            60-month: 38.00,
          }
        installation: 500.00
      - package: 12
        termination:
          {
            month-to-month: 1350.00,
            12-month: 1170.00,
            24-month: 1000.00,
            36-month: 885.00,
            48-month: 825.00,
            60-month: 710.00,
          }
        mileage_termination:
          {
            month-to-month: 350.00,
            12-month: 310.00,
            24-month: 295.00,
            36-month: 277.00,
            48-month: 270.00,
            60-month: 261.00,
          }
        mile:
          {
            month-to-month: 107.00,
            12-month: 96.00,
            24-month: 75.00,
            36-month: 67.00,
            48-month: 45.00,
            60-month: 38.00,
          }
        installation: 500.00
      - package: 24
        termination:
          {
            month-to-month: 1200.00,
            12-month: 977.00,
            24-month: 850.00,
            36-month: 740.00,
            48-month: 680.00,
            60-month: 630.00,
          }
        mileage_termination:
          {
            month-to-month: 350.00,
            12-month: 310.00,
            24-month: 295.00,
            36-month: 277.00,
            48-month: 270.00,
            60-month: 261.00,
          }
        mile:
          {
            month-to-month: 107.00,
            12-month: 96.00,
            24-month: 75.00,
            36-month: 67.00,
            48-month: 45.00,
            60-month: 38.00,
          }
        installation: 500.00
  # Section 6 prints the same figures as section 7.
  switched-ds1:
    clause: 6.1.2.A, 6.1.2.D
    description: DS1 entrance facility and direct trunked transport
    prices: *ds1
  switched-ds3:
    clause: 6.1.2.A, 6.1.2.D
    description: DS3 entrance facility and direct trunked transport
    prices: *ds3

elements:
  returned-check:
    clause: 2.6.2.F
    description: Returned check
    unit: check
    price: 5.00
  entrance-installation-voice-2-wire:
    clause: 6.1.1.A.1
    description: Entrance facility installation, two-wire voice grade
    unit: channel
    price: 325.00
  entrance-installation-voice-4-wire:
    clause: 6.1.1.A.1
    description: Entrance facility installation, four-wire voice grade
    unit: channel
    price: 325.00
  entrance-installation-ds1:
    clause: 6.1.1.A.1
    description: Entrance facility installation, DS1
    unit: channel
    price: 250.00
  entrance-installation-ds3:
    clause: 6.1.1.A.1
    description: Entrance facility installation, DS3
    unit: channel
    price: 500.00
  trunk-installation:
    clause: 6.1.1.A.2
    description: Line or trunk installation
    unit: trunk
    price: 250.00
  labor-overtime:
    clause: 6.1.1.A.3
    description: Installation labor outside working hours, for each engineer
    unit: half hour
    count: begun
    price: 30.00
  labor-premium:
    clause: 6.1.1.A.3
    description: Installation labor outside the working day, for each engineer
    unit: half hour
    count: begun
    price: 30.00
  access-order:
    clause: 6.1.1.A.4
    description: Access order
    unit: order
    price: 50.00
  engineering:
    clause: 6.1.1.A.5
    description: Engineering
    unit: half hour
    count: begun
    price: 30.00
  service-date-change:
    clause: 6.1.1.B
    description: Service date change
    unit: order
    price: 20.00
  design-change:
    clause: 6.1.1.C
    description: Design change
    unit: order
    price: 54.00
  signaling-mileage:
    clause: 6.1.2.B.1
    description: Signaling mileage facility
    unit: month
    count: exact
    per_mile: yes
    unpriced: it is set by individual contract
  signaling-termination:
    clause: 6.1.2.B.1
    description: Signaling mileage termination
    unit: month
    count: exact
    unpriced: it is set by individual contract
  signaling-entrance:
    clause: 6.1.2.B.1
    description: Signaling entrance facility
    unit: month
    count: exact
    unpriced: it is set by individual contract
  stp-port:
    clause: 6.1.2.B.2
    description: STP port
    unit: port
    unpriced: it is set by individual contract
  network-blocking:
    clause: 6.1.2.C
    description: Network blocking
    unit: call
    price: 0.010699
  transport-termination:
    clause: 6.1.2.E.1
    description: Local transport termination, originating non-8YY
    unit: minute
    count: begun
    price: 0.000000
  transport-termination-8yy:
    clause: 6.1.2.E.1
    description: Local transport termination, originating 8YY
    unit: minute
    count: begun
    unpriced: it is left to the carrier's FCC Tariff No. 4, section 5.1
  transport-termination-terminating:
    clause: 6.1.2.E.1
    description: Local transport termination, terminating
    unit: minute
    count: begun
    unpriced: it is left to the carrier's FCC Tariff No. 4, section 5.1
  transport-facility:
    clause: 6.1.2.E.2
    description: Local transport facility, originating non-8YY
    unit: minute
    count: begun
    per_mile: yes
    price: 0.000003
  transport-facility-8yy:
    clause: 6.1.2.E.2
    description: Local transport facility, originating 8YY
    unit: minute
    count: begun
    per_mile: yes
    unpriced: it is left to the carrier's FCC Tariff No. 4, section 5.1
  transport-facility-terminating:
    clause: 6.1.2.E.2
    description: Local transport facility, terminating
    unit: minute
    count: begun
    per_mile: yes
    unpriced: it is left to the carrier's FCC Tariff No. 4, section 5.1
  tandem-switching:
    clause: 6.1.2.E.3
    description: Tandem switching, originating non-8YY
    unit: minute
    count: begun
    price: 0.001600
  tandem-switching-8yy:
    clause: 6.1.2.E.3
    description: Tandem switching, originating 8YY
    unit: minute
    count: begun
    unpriced: it is left to the carrier's FCC Tariff No. 4, section 5.1
  tandem-switching-terminating:
    clause: 6.1.2.E.3
    description: Tandem switching, terminating
    unit: minute
    count: begun
    unpriced: it is left to the carrier's FCC Tariff No. 4, section 5.1
  carrier-common-line:
    clause: 6.1.2.F
    description: Carrier common line, originating
    unit: minute
    count: begun
    price: 0.000000
  carrier-common-line-terminating:
    clause: 6.1.2.F
    description: Carrier common line, terminating
    unit: minute
    count: begun
    unpriced: it is left to the carrier's FCC Tariff No. 4, section 5.1
  local-switching:
    clause: 6.1.3.A
    description: Local switching, originating non-8YY
    unit: minute
    count: begun
    price: 0.002264
  local-switching-8yy:
    clause: 6.1.3.A
    description: Local switching, originating 8YY
    unit: minute
    count: begun
    unpriced: it is left to the carrier's FCC Tariff No. 4, section 5.1
  local-switching-terminating:
    clause: 6.1.3.A
    description: Local switching, terminating
    unit: minute
    count: begun
    unpriced: it is left to the carrier's FCC Tariff No. 4, section 5.1
  shared-trunk-port:
    clause: 6.1.3.B
    description: Shared end office trunk port, originating non-8YY
    unit: minute
    count: begun
    price: 0.001595
  shared-trunk-port-8yy:
    clause: 6.1.3.B
    description: Shared end office trunk port, originating 8YY
    unit: minute
    count: begun
    unpriced: it is left to the carrier's FCC Tariff No. 4, section 5.1
  shared-trunk-port-terminating:
    clause: 6.1.3.B
    description: Shared end office trunk port, terminating
    unit: minute
    count: begun
    unpriced: it is left to the carrier's FCC Tariff No. 4, section 5.1
  pic-change:
    clause: 6.2.1.A
    description: Authorized PIC change
    unit: line
    price: 5.00
  pic-change-unauthorized:
    clause: 6.2.1.B
    description: Unauthorized PIC change
    unit: line
    price: 35.00
  dedicated-order-change:
    clause: 7.1.2
    description: Change, rearrangement or expediting of a dedicated service
    unit: order
    unpriced: it is set by individual contract
  multiplexing-ds3-ds1:
    clause: 7.1.4
    description: Multiplexing arrangement, DS3 to DS1
    unit: month
    count: exact
    price: 474.31
  multiplexing-ds1-voice:
    clause: 7.1.4
    description: Multiplexing arrangement, DS1 to voice
    unit: month
    count: exact
    price: 183.12
  multiplexing-ds1-ds0:
    clause: 7.1.4
    description: Multiplexing arrangement, DS1 to DS0
    unit: month
    count: exact
    price: 183.12
  multiplexing-ds0-2.4:
    clause: 7.1.4
    description: Multiplexing arrangement, DS0 to up to 20 services of 2.4 kbps
    unit: month
    count: exact
    price: 390.00
  multiplexing-ds0-4.8:
    clause: 7.1.4
    description: Multiplexing arrangement, DS0 to up to 10 services of 4.8 kbps
    unit: month
    count: exact
    price: 265.00
  multiplexing-ds0-9.6:
    clause: 7.1.4
    description: Multiplexing arrangement, DS0 to up to 5 services of 9.6 kbps
    unit: month
    count: exact
    price: 235.00
