# Maine Tariff No. 4, Switched Access Services. Each line needs a monthly_charge, or its ISP needs rates.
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
