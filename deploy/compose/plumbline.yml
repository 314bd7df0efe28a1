listen: 0.0.0.0:9464
state: /var/lib/plumbline/state
access:
  # The rest needs PLUMBLINE_TOKEN.
  open: [metrics]
kafka:
  brokers: [kafka:19092]
  topics: [predictions]
window: 1000
