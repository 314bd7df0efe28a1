groups:
  - name: plumbline-models
    rules:
      # No "for": the agent has already held the alert as pending.
      - alert: PlumblineAlertFiring
        expr: max by (model, version, kind) (plumbline_alerts{state="firing", silenced!="true"}) > 0
        labels:
          severity: warning
        annotations:
          summary: "A {{ $labels.kind }} alert is firing for model {{ $labels.model }}."
          description: "The subject label of plumbline_alerts says what it concerns, and /v1/alerts says what happened."

      - alert: PlumblineAuditFailed
        expr: |
          max by (model, version) (plumbline_audit_verdict{verdict="fail"}) == 1
          unless on (model, version) plumbline_alerts{kind="audit", silenced="true"}
        labels:
          severity: critical
        annotations:
          summary: "Version {{ $labels.version }} of model {{ $labels.model }} failed its audit."
          description: "Read the report at /v1/audits before shipping it."

  - name: plumbline-agent
    rules:
      - alert: PlumblineDown
        expr: up{job="plumbline"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "The agent at {{ $labels.instance }} cannot be scraped."

      # A large backlog that shrinks is an agent catching up.
      - alert: PlumblineLagGrowing
        expr: |
          sum by (job, instance) (plumbline_lag_messages) > 10000
          and sum by (job, instance) (deriv(plumbline_lag_messages[10m])) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "The agent at {{ $labels.instance }} is falling behind its topics."

      - alert: PlumblineRejectingEvents
        expr: |
          sum by (job, instance) (rate(plumbline_events_rejected_total[10m]))
          / (
            sum by (job, instance) (rate(plumbline_events_rejected_total[10m]))
            + sum by (job, instance) (rate(plumbline_events_accepted_total[10m]))
          ) > 0.05
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "The agent at {{ $labels.instance }} rejects more than 5% of events."

      - alert: PlumblineDeliveryStuck
        expr: plumbline_notifications_waiting > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "Notifications are waiting for {{ $labels.destination }}. /v1/notifications says why."

      - alert: PlumblineNotificationsDropped
        expr: |
          increase(plumbline_notifications_refused_total[30m]) > 0
          or increase(plumbline_notifications_lost_total[30m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "Some notifications never reached {{ $labels.destination }}. /v1/notifications says why."

      - alert: PlumblineReloadFailed
        expr: plumbline_config_last_reload_successful == 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "The agent at {{ $labels.instance }} refused its configuration, and runs on the old one."

      - alert: PlumblineEventsLost
        expr: increase(plumbline_gaps_total[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: "Kafka dropped events before they were read ({{ $labels.cause }}). /v1/status says where."

      - alert: PlumblineStateDamaged
        expr: plumbline_damaged_databases > 0
        labels:
          severity: critical
        annotations:
          summary: "The agent at {{ $labels.instance }} set a damaged database aside, and went on with an empty one."
