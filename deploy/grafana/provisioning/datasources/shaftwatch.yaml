# The dashboards use InfluxQL. Grafana fills in the variables from its environment.
# For InfluxDB 2 or 3, put the token in place of the password.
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
