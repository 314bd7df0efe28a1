listen: 0.0.0.0:9464
state: /var/lib/plumbline/state
access:
  open: [metrics]
kafka:
  brokers: [kafka:9092]
  topics: [predictions]
  # It also names the topics that the replicas create, such as plumbline.state.
  group: plumbline
# Each replica has its own address in PLUMBLINE_ADVERTISE.
replicas: {}
window: 15m
