# One broker, one Redis and one worker. docs/streaming.md says how to start them.
name: hubhold

services:
  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    ports:
      - "127.0.0.1:9092:9092"
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      # A broker tells clients where to find it, and that differs between the host and the other containers.
      KAFKA_LISTENERS: HOST://:9092,INTERNAL://:19092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,INTERNAL://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_NUM_PARTITIONS: 4
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: ["CMD", "/opt/kafka/bin/kafka-topics.sh", "--bootstrap-server", "kafka:19092", "--list"]
      interval: 15s
      timeout: 15s
      retries: 5
      start_period: 30s

  redis:
    image: redis:7.2-alpine
    restart: unless-stopped
    # A decision is published only after Redis has confirmed it, so that confirmation has to survive a power cut.
    command: ["redis-server", "--appendonly", "yes", "--appendfsync", "always"]
    ports:
      - "127.0.0.1:6379:6379"
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s
      timeout: 3s
      retries: 10

  worker:
    build: .
    # The worker waits for a server that is away. After any other fault it exits, and resumes from Redis.
    restart: unless-stopped
    stop_grace_period: 1m
    depends_on:
      kafka:
        condition: service_healthy
      redis:
        condition: service_healthy
    environment:
      HUBHOLD_CONFIG: /etc/hubhold/hub.toml
      HUBHOLD_KAFKA: kafka:19092
      HUBHOLD_REDIS: redis://redis:6379/0
      HUBHOLD_CLOCK: ${HUBHOLD_CLOCK:-wall}
      HUBHOLD_EMIT: ${HUBHOLD_EMIT:-}
      # A published port does not reach the container's own loopback.
      HUBHOLD_HTTP: 0.0.0.0:8080
      HUBHOLD_TOKEN: ${HUBHOLD_TOKEN:?set HUBHOLD_TOKEN to the token that the board is to ask for}
    ports:
      - "127.0.0.1:8080:8080"
    healthcheck:
      # The image has no curl, and a proxy that Docker passes in must not be asked for loopback.
      test:
        - CMD
        - python
        - -c
        - |
          from http.client import HTTPConnection
          worker = HTTPConnection("127.0.0.1", 8080, timeout=4)
          worker.request("GET", "/healthz")
          raise SystemExit(worker.getresponse().status != 200)
      interval: 10s
      timeout: 5s
      retries: 3
      start_period: 30s
    configs:
      - source: hub
        target: /etc/hubhold/hub.toml

configs:
  hub:
    file: ${HUBHOLD_CONFIG:-./hub.toml}

volumes:
  kafka:
  redis:
