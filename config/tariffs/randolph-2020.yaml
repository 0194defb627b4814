# Wholesale Wireline Broadband Internet Transport Service: Rates, Terms and Conditions, effective July 1, 2020.
carrier: Randolph Telephone Membership Corporation

charging: { clause: 2.6.B(3), by: count-day }
advance: { clause: 2.6.B(1) }

rates:
  clause: 4.1.A
  individual_clause: 3.4.G
  rows:
    - { up_to: 100 Mbps, monthly: { month-to-month: 70.42, 1-year: 39.27, 3-year: 27.44 } }
    - { up_to: 500 Mbps, monthly: { month-to-month: 94.66, 1-year: 52.81, 3-year: 36.85 } }
    - { up_to: 1 Gbps, monthly: { month-to-month: 111.45, 1-year: 62.17, 3-year: 43.39 } }

volumes:
  clause: 4.1.B
  minimum_clause: 3.4.E(6), 4.1.C
  tiers:
    - from: 1000
      through: 3999
      discount: 5%
      minimum: { month-to-month: 66899.00, 1-year: 37306.50, 3-year: 26068.00 }
    - from: 4000
      through: 6999
      discount: 15%
      minimum: { month-to-month: 239428.00, 1-year: 133518.00, 3-year: 93296.00 }

# The table waives installation for every 3-year term, but 3.4.A(2) waives it only from 7,000 lines.
# This file follows the table.
installation: { clause: 4.1.A, charge: 185.00, waived_for: [3-year] }
moves: { clause: 3.4.D(1), share: 50% }
minimum_period: { clause: 3.4.C, only_uncommitted: yes }
termination: { clause: 3.4.E(7), change_clause: "3.4.E(3), (7)" }

# As printed, extra capacity costs $100 a GB. The clause's own example confuses KB with MB, so a block of
# 1 GB may have been meant: see block_size under interpretation in docs/tariffs.md.
limits: { clause: 3.4.F, per_kbps: 3000 KB, block_size: 1000 KB, block_price: 0.10 }

credits:
  clause: 2.6.F(1)
  granted:
    company: 2.6.E(1)
    maintenance: 2.6.E(1)
  denied:
    customer: 2.6.F(2)
    third-party: 2.6.F(2)
    force-majeure: 2.3.B
    no-access: 2.6.E(1)
    impaired: 2.6.E(1)
    suspension: 2.6.E(1)
  until_notified: { clause: 2.6.E(2) }
  schedule:
    - { from: 0s, plus: 1, each: 24h, count: exact }

disputes: { clause: "2.8", days: 30 }
