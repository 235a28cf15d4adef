apiVersion: 1
providers:
  - name: shaftwatch
    folder: shaftwatch
    type: file
    options:
      path: /usr/share/shaftwatch/grafana/dashboards
