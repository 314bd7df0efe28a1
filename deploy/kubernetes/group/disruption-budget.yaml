apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: plumbline
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: plumbline }
