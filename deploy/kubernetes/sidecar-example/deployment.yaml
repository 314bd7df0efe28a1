# Stands for your model server. The Python client finds the agent on 127.0.0.1:9464.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: loan-model
  labels: { plumbline: sidecar }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: loan-model }
  template:
    metadata:
      labels: { app.kubernetes.io/name: loan-model }
    spec:
      containers:
        - name: model
          image: loan-model:1
          env:
            - name: PLUMBLINE_TOKEN
              valueFrom:
                secretKeyRef: { name: plumbline, key: token }
          ports:
            - { name: http, containerPort: 8000 }
