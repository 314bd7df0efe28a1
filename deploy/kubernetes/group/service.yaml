apiVersion: v1
kind: Service
metadata:
  name: plumbline
spec:
  selector: { app.kubernetes.io/name: plumbline }
  ports:
    - { name: http, port: 9464, targetPort: plumbline }
