# Beyond loopback, so that the kubelet and Prometheus reach it.
listen: 0.0.0.0:9464
state: /var/lib/plumbline/state
access:
  open: [metrics]
window: 15m
