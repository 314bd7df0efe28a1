receivers:
  otlp:
    protocols:
      http:
        endpoint: 0.0.0.0:4318

exporters:
  prometheus:
    endpoint: 0.0.0.0:8889
    # A series that is no longer pushed, such as a resolved alert, is served for this long. Keep it above the push interval.
    metric_expiration: 15s
  # Put your own backend for audit traces and alerts here.
  debug:
    verbosity: normal

service:
  telemetry:
    metrics: { level: none }
  pipelines:
    metrics: { receivers: [otlp], exporters: [prometheus] }
    traces: { receivers: [otlp], exporters: [debug] }
    logs: { receivers: [otlp], exporters: [debug] }
