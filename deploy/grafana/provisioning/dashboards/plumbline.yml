apiVersion: 1
providers:
  - name: plumbline
    folder: Plumbline
    type: file
    options:
      path: /etc/grafana/dashboards
