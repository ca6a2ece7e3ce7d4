# HDDMECH_API_KEYS=mes:SECRET docker compose up --build --scale long=3

# Every setting of docs/operations.md is passed on. An empty one has its default.
x-settings: &settings
  HDDMECH_REDIS_URL: ${HDDMECH_REDIS_URL:-redis://redis:6379/0}
  HDDMECH_STORAGE_URL: ${HDDMECH_STORAGE_URL:-/storage}
  HDDMECH_ROOT_PATH: ${HDDMECH_ROOT_PATH:-}
  HDDMECH_RETENTION_DAYS: ${HDDMECH_RETENTION_DAYS:-}
  HDDMECH_JOB_TIME_LIMIT_S: ${HDDMECH_JOB_TIME_LIMIT_S:-}
  HDDMECH_MAX_QUEUED_JOBS: ${HDDMECH_MAX_QUEUED_JOBS:-}
  HDDMECH_QUICK_SLOTS: ${HDDMECH_QUICK_SLOTS:-}
  HDDMECH_LONG_SLOTS: ${HDDMECH_LONG_SLOTS:-1}
  HDDMECH_THREADS: ${HDDMECH_THREADS:-}
  HDDMECH_SHUTDOWN_GRACE_S: ${HDDMECH_SHUTDOWN_GRACE_S:-}
  HDDMECH_LEASE_S: ${HDDMECH_LEASE_S:-}
  HDDMECH_LOG_LEVEL: ${HDDMECH_LOG_LEVEL:-}
  # For a storage on S3.
  AWS_ACCESS_KEY_ID: ${AWS_ACCESS_KEY_ID:-}
  AWS_SECRET_ACCESS_KEY: ${AWS_SECRET_ACCESS_KEY:-}
  AWS_SESSION_TOKEN: ${AWS_SESSION_TOKEN:-}
  AWS_ENDPOINT_URL: ${AWS_ENDPOINT_URL:-}
  AWS_REGION: ${AWS_REGION:-}

x-logging: &logging
  driver: json-file
  options:
    max-size: 50m
    max-file: "5"

x-hddmech: &hddmech
  build: .
  init: true
  restart: unless-stopped
  # Keep this at least 10 s above HDDMECH_SHUTDOWN_GRACE_S.
  stop_grace_period: 20s
  environment: *settings
  logging: *logging
  volumes:
    - storage:/storage
  depends_on:
    redis:
      condition: service_healthy

x-health: &health
  interval: 15s
  timeout: 10s
  retries: 3
  start_period: 120s

services:
  redis:
    image: redis:7.4
    # A power cut can leave zeros at the end of the journal, and Redis then refuses to start. Every
    # acknowledged command ends in a line break, so cutting off an unfinished last line loses nothing.
    # This is the entry point, not a service of its own, because it must also run when Docker restarts Redis.
    # With its journal on, Redis also ignores a dump.rdb and starts empty. But a journal may begin with a dump.
    entrypoint:
      - sh
      - -c
      - |
        if [ -f dump.rdb ] && [ ! -e appendonlydir ] && [ ! -e appendonly.aof ]; then
          echo "Loading dump.rdb, because there is no journal"
          cp dump.rdb appendonly.draft && mv appendonly.draft appendonly.aof || exit 1
        fi
        for journal in appendonlydir/*.incr.aof; do
          if [ -s "$$journal" ] && [ "$$(tail -c 1 "$$journal" | wc -l)" -eq 0 ]; then
            echo "Cutting an unfinished write from $$journal"
            truncate -s "-$$(tail -n 1 "$$journal" | wc -c)" "$$journal"
          fi
        done
        exec docker-entrypoint.sh "$$@"
      - repair-journal
    # A job is on the disk before its 202 is sent, and a full store refuses instead of forgetting.
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --save
      - ""
      - --maxmemory
      - ${HDDMECH_STORE_MEMORY_MB:-4096}mb
      - --maxmemory-policy
      - noeviction
    restart: unless-stopped
    logging: *logging
    volumes:
      - jobs:/data
    healthcheck:
      <<: *health
      test: ["CMD", "redis-cli", "-e", "ping"]
      interval: 5s

  api:
    <<: *hddmech
    command: ["hddmech", "api", "--host", "0.0.0.0", "--port", "8000"]
    environment:
      <<: *settings
      HDDMECH_API_KEYS: ${HDDMECH_API_KEYS:?set it to name:key}
    ports:
      - "8000:8000"
    healthcheck:
      <<: *health
      test: ["CMD", "hddmech", "health", "--url", "http://127.0.0.1:8000"]

  quick:
    <<: *hddmech
    command: ["hddmech", "worker", "--queue", "quick"]
    healthcheck:
      <<: *health
      test: ["CMD", "hddmech", "health", "--queue", "quick"]

  long:
    <<: *hddmech
    command: ["hddmech", "worker", "--queue", "long"]
    healthcheck:
      <<: *health
      test: ["CMD", "hddmech", "health", "--queue", "long"]

volumes:
  jobs:
  storage:
