global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - rules.yml

scrape_configs:
  - job_name: plumbline
    static_configs:
      - targets: ["plumbline:9464"]

  - job_name: collector
    # Keeps the job and instance of the agent that pushed.
    honor_labels: true
    static_configs:
      - targets: ["collector:8889"]
