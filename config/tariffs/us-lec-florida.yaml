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
