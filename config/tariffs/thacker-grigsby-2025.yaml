# Wholesale Wireline Broadband Internet Transport Service: Rates, Terms and Conditions, July 1, 2025.
carrier: Thacker-Grigsby Telephone Company, Inc.

charging: { clause: 2.6.B(3), by: bill-date }
advance: { clause: 2.6.B(1) }

rates:
  clause: 4.1.A
  individual_clause: 3.4.G
  rows:
    - { up_to: 1 Gbps, monthly: { month-to-month: 98.50, 1-year: 54.95, 3-year: 38.39 } }

volumes:
  clause: 4.1.B
  minimum_clause: 3.4.E(6), 4.1.C
  tiers:
    # 4.1.B lists 1,500 lines both here and under individual pricing.
    - from: 500
      through: 1500
      discount: 5%
      minimum: { month-to-month: 46000.00, 1-year: 26000.00, 3-year: 18000.00 }

installation: { clause: 4.1.A, charge: 209.00, waived_for: [3-year] }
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
