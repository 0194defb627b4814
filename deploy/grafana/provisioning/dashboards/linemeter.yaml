apiVersion: 1

providers:
  - name: linemeter
    type: file
    options:
      path: /etc/grafana/dashboards
