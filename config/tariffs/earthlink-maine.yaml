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
