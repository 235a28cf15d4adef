# The dashboards use InfluxQL. Grafana fills in the variables from its environment.
# For InfluxDB 2, put the token in place of the password. The dashboards are not made for InfluxDB 3.
apiVersion: 1
datasources:
  - name: shaftwatch
    uid: shaftwatch
    type: influxdb
    access: proxy
    url: $SHAFTWATCH_INFLUX_URL
    user: grafana
    jsonData:
      dbName: shaftwatch
      httpMode: POST
      timeInterval: 1s
    secureJsonData:
      password: $SHAFTWATCH_INFLUX_READ_PASSWORD
