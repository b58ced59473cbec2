# Redis, the gateway and the workers. Put the two secrets in .env first: see docs/docker.md.
name: fuzzyfreight

x-guarded: &guarded
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local # Rotates its files.

x-service: &service
  <<: *guarded
  build: .
  init: true
  depends_on:
    redis:
      condition: service_healthy

x-settings: &settings
  FUZZYFREIGHT_REDIS_URL: redis://redis:6379/0
  FUZZYFREIGHT_REDIS_PASSWORD: &password ${FUZZYFREIGHT_REDIS_PASSWORD:?set it in .env, as docs/docker.md shows}
  FUZZYFREIGHT_LOG_LEVEL: ${FUZZYFREIGHT_LOG_LEVEL:-info}

services:
  redis:
    <<: *guarded
    image: redis:8.2-alpine
    user: redis
    # A job is on disk before its id is returned, and a full Redis refuses new jobs instead of dropping old ones.
    # Snapshots are off: the append-only file has everything, and one that failed would stop all writes.
    command:
      - redis-server
      - --requirepass
      - *password
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --save
      - ""
      - --maxmemory
      - ${FUZZYFREIGHT_REDIS_MAXMEMORY:-4gb}
      - --maxmemory-policy
      - noeviction
      - --dir
      - /data
    environment:
      REDISCLI_AUTH: *password
    volumes:
      - jobs:/data
    networks: [store]
    healthcheck:
      test: [CMD, redis-cli, -e, ping] # Without -e, an error such as LOADING would pass.
      interval: 5s
      timeout: 5s
      retries: 3
      start_period: 2m
    stop_grace_period: 1m

  gateway:
    <<: *service
    command: [gateway]
    environment:
      <<: *settings
      FUZZYFREIGHT_API_KEYS: ${FUZZYFREIGHT_API_KEYS:?set it in .env, as docs/docker.md shows}
      FUZZYFREIGHT_OPERATORS: ${FUZZYFREIGHT_OPERATORS:-}
      # One key can fill neither Redis nor every process of the worker.
      FUZZYFREIGHT_MAX_STORED_BYTES: ${FUZZYFREIGHT_MAX_STORED_BYTES:-1GiB}
      FUZZYFREIGHT_MAX_LANES: ${FUZZYFREIGHT_MAX_LANES:-5000000} # About 1 GB in a worker process.
      FUZZYFREIGHT_MAX_RUNNING_PER_KEY: ${FUZZYFREIGHT_MAX_RUNNING_PER_KEY:-3}
      # Every address of the container. `ports` keeps it to the host's loopback.
      FUZZYFREIGHT_LISTEN: 0.0.0.0:50051
      FUZZYFREIGHT_METRICS_LISTEN: 0.0.0.0:9464
    ports:
      - 127.0.0.1:${FUZZYFREIGHT_PORT:-50051}:50051
      - 127.0.0.1:${FUZZYFREIGHT_METRICS_PORT:-9464}:9464
    networks: [default, store]
    healthcheck:
      test: [CMD, fuzzyfreight, gateway, --check]
      interval: 10s
      timeout: 15s
      retries: 3
      start_period: 30s
    stop_grace_period: 20s # It drains for 10 s.

  worker:
    <<: *service
    command: [worker]
    environment:
      <<: *settings
      FUZZYFREIGHT_CONCURRENCY: ${FUZZYFREIGHT_CONCURRENCY:-4}
      FUZZYFREIGHT_MAX_SOLVE_SECONDS: ${FUZZYFREIGHT_MAX_SOLVE_SECONDS:-240} # Within the time to stop, below.
    networks: [store]
    healthcheck:
      test: [CMD, fuzzyfreight, worker, --check]
      interval: 10s
      timeout: 15s
      retries: 3
      start_period: 3m # Time to load the kernels, or to compile them on another kind of processor.
    stop_grace_period: 5m # Running jobs may finish. One that is cut off runs again on another worker.

networks:
  default:
  store:
    internal: true

volumes:
  jobs:
