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
