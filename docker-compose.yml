# HDDMECH_API_KEYS=mes:SECRET docker compose up --build --scale long=3
x-hddmech: &hddmech
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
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
      HDDMECH_REDIS_URL: redis://redis:6379/0
      HDDMECH_API_KEYS: ${HDDMECH_API_KEYS:?set it to name:key}
      HDDMECH_RETENTION_DAYS: ${HDDMECH_RETENTION_DAYS:-30}
    ports:
      - "8000:8000"
    healthcheck:
      <<: *health
      test: ["CMD", "hddmech", "health", "--url", "http://127.0.0.1:8000"]

  quick:
    <<: *hddmech
    command: ["hddmech", "worker", "--queue", "quick", "--slots", "2"]
    environment:
      HDDMECH_REDIS_URL: redis://redis:6379/0
    healthcheck:
      <<: *health
      test: ["CMD", "hddmech", "health", "--queue", "quick"]

  long:
    <<: *hddmech
    command: ["hddmech", "worker", "--queue", "long", "--slots", "1"]
    environment:
      HDDMECH_REDIS_URL: redis://redis:6379/0
    healthcheck:
      <<: *health
      test: ["CMD", "hddmech", "health", "--queue", "long"]

volumes:
  jobs:
