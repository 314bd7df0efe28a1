# Run by prometheus.test.ts. Each rule has a series that must fire and one that must not.
rule_files:
  - ../../../deploy/prometheus/rules.yml

tests:
  - interval: 1m
    input_series:
      - series: 'plumbline_alerts{model="loan",version="7",kind="drift",state="firing",subject="age",silenced="false"}'
        values: 1x30
      - series: 'plumbline_alerts{model="loan",version="7",kind="fairness",state="pending",subject="sex"}'
        values: 1x30
      - series: 'plumbline_audit_verdict{model="loan",version="8",verdict="fail"}'
        values: 1x30
      - series: 'plumbline_audit_verdict{model="churn",version="2",verdict="pass"}'
        values: 1x30
      - series: 'up{job="plumbline",instance="sick"}'
        values: 0x30
      - series: 'up{job="plumbline",instance="well"}'
        values: 1x30
      - series: 'plumbline_lag_messages{instance="sick",partition="kafka:events:0"}'
        values: 20000+1000x30
      - series: 'plumbline_lag_messages{instance="well",partition="kafka:events:0"}'
        values: 90000-1000x30
      - series: 'plumbline_events_accepted_total{instance="sick"}'
        values: 0+900x30
      - series: 'plumbline_events_rejected_total{instance="sick",reason="invalid"}'
        values: 0+100x30
      - series: 'plumbline_events_accepted_total{instance="well"}'
        values: 0+990x30
      - series: 'plumbline_events_rejected_total{instance="well",reason="late"}'
        values: 0+10x30
      - series: 'plumbline_alerts{model="quiet",version="3",kind="audit",state="firing",subject="recourse",silenced="true"}'
        values: 1x30
      - series: 'plumbline_audit_verdict{model="quiet",version="3",verdict="fail"}'
        values: 1x30
      - series: 'plumbline_notifications_waiting{instance="sick",destination="pager"}'
        values: 2x30
      - series: 'plumbline_notifications_waiting{instance="well",destination="pager"}'
        values: 0x30
      - series: 'plumbline_notifications_refused_total{instance="sick",destination="pager"}'
        values: 0x10 1x20
      - series: 'plumbline_notifications_lost_total{instance="well",destination="pager"}'
        values: 4x30
      - series: 'plumbline_config_last_reload_successful{instance="sick"}'
        values: 0x30
      - series: 'plumbline_config_last_reload_successful{instance="well"}'
        values: 1x30
    promql_expr_test:
      - expr: count by (alertname, instance, model, kind) (ALERTS{alertstate="firing"})
        eval_time: 25m
        exp_samples:
          - { labels: '{alertname="PlumblineAlertFiring",model="loan",kind="drift"}', value: 1 }
          - { labels: '{alertname="PlumblineAuditFailed",model="loan"}', value: 1 }
          - { labels: '{alertname="PlumblineDown",instance="sick"}', value: 1 }
          - { labels: '{alertname="PlumblineLagGrowing",instance="sick"}', value: 1 }
          - { labels: '{alertname="PlumblineRejectingEvents",instance="sick"}', value: 1 }
          - { labels: '{alertname="PlumblineDeliveryStuck",instance="sick"}', value: 1 }
          - { labels: '{alertname="PlumblineNotificationsDropped",instance="sick"}', value: 1 }
          - { labels: '{alertname="PlumblineReloadFailed",instance="sick"}', value: 1 }

  - interval: 1m
    input_series:
      - series: 'plumbline_gaps_total{cause="retention"}'
        values: "0x5 1x100"
      - series: 'plumbline_damaged_databases{instance="a"}'
        values: "0x5 1x5"
    alert_rule_test:
      - { eval_time: 4m, alertname: PlumblineEventsLost }
      - { eval_time: 4m, alertname: PlumblineStateDamaged }
      - eval_time: 8m
        alertname: PlumblineEventsLost
        exp_alerts:
          - exp_labels: { severity: warning, cause: retention }
            exp_annotations:
              summary: "Kafka dropped events before they were read (retention). /v1/status says where."
      - eval_time: 8m
        alertname: PlumblineStateDamaged
        exp_alerts:
          - exp_labels: { severity: critical, instance: a }
            exp_annotations:
              summary: "The agent at a set a damaged database aside, and went on with an empty one."
      - { eval_time: 90m, alertname: PlumblineEventsLost }
