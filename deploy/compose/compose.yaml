# The whole stack on one machine, with every port on loopback:
#   export PLUMBLINE_TOKEN=$(openssl rand -hex 32)
#   docker compose -f deploy/compose/compose.yaml --profile demo up --build
name: plumbline

x-plumbline: &plumbline
  build: { context: ../.., dockerfile: deploy/Dockerfile }
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/readyz').then((answer) => process.exit(answer.ok ? 0 : 1))"]
    interval: 15s
    start_period: 60s

services:
  # Reads the topic "predictions". Prometheus scrapes it, and its traces and alerts go to the Collector.
  plumbline:
    <<: *plumbline
    command: [run, --config, /etc/plumbline/plumbline.yml]
    environment:
      PLUMBLINE_TOKEN: "${PLUMBLINE_TOKEN:?Set PLUMBLINE_TOKEN to a secret, such as the output of openssl rand -hex 32}"
      OTEL_EXPORTER_OTLP_ENDPOINT: http://collector:4318
      # Pushed as well as scraped, every series would be there twice.
      OTEL_METRICS_EXPORTER: prometheus
    volumes:
      - ./plumbline.yml:/etc/plumbline/plumbline.yml:ro
      - state:/var/lib/plumbline
    ports: ["127.0.0.1:9464:9464"]
    depends_on:
      topic: { condition: service_completed_successfully }
      collector: { condition: service_started }

  # Simulated models that go wrong. Its metrics take the other road, through the Collector.
  demo:
    <<: *plumbline
    profiles: [demo]
    command: [demo, --listen, "0.0.0.0:9465"]
    environment:
      PLUMBLINE_OPEN: all
      OTEL_EXPORTER_OTLP_ENDPOINT: http://collector:4318
      OTEL_METRIC_EXPORT_INTERVAL: "1000"
      OTEL_RESOURCE_ATTRIBUTES: service.instance.id=demo
    healthcheck: { disable: true }
    ports: ["127.0.0.1:9465:9465"]
    depends_on: [collector]

  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://0.0.0.0:19092,OUTSIDE://0.0.0.0:9092,CONTROLLER://0.0.0.0:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092,CONTROLLER://kafka:9093
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ["kafka:/var/lib/kafka/data"]
    ports: ["127.0.0.1:9092:9092"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 15s
      timeout: 15s
      start_period: 60s

  topic:
    image: apache/kafka:4.1.0
    entrypoint: [/opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092"]
    command: [--create, --if-not-exists, --topic, predictions, --partitions, "3"]
    depends_on:
      kafka: { condition: service_healthy }

  collector:
    image: otel/opentelemetry-collector-contrib:0.165.0
    restart: unless-stopped
    command: [--config, /etc/otelcol/collector.yaml]
    volumes: ["./collector.yaml:/etc/otelcol/collector.yaml:ro"]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../prometheus/rules.yml:/etc/prometheus/rules.yml:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/plumbline-model.json
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/etc/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]

volumes:
  state:
  kafka:
  prometheus:
