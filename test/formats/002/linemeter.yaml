timezone: America/New_York
isps:
  - { id: acme, tariff: randolph-2020, term: 1-year, volume: 1000 }
  - { id: access, tariff: earthlink-maine }
