apiVersion: 1

datasources:
  - name: linemeter
    uid: linemeter
    type: influxdb
    access: proxy
    url: http://influxdb:8086
    isDefault: true
    # This user can only read.
    user: grafana
    secureJsonData:
      password: $INFLUX_READ_PASSWORD
    jsonData:
      dbName: linemeter
      httpMode: POST
