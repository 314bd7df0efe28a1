# For the replicas and the worker alike. An audit takes the GPU where there is one.
listen: 0.0.0.0:9464
state: /var/lib/plumbline/state
access:
  open: [metrics]
kafka:
  brokers: [kafka:9092]
  topics: [predictions]
  # It also names the topics that the replicas create, such as plumbline.state.
  group: plumbline
replicas:
  audits: workers
window: 15m
