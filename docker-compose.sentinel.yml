# Adds two replicas and three sentinels to docker-compose.yml. See docs/docker.md.
#   docker compose -f docker-compose.yml -f docker-compose.sentinel.yml up --build --wait

x-node: &node
  image: redis:8.2-alpine
  user: redis
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local
  # A failover rewrites each node's configuration, so that lives in its volume and is written only at the first start.
  entrypoint: &entrypoint
    - sh
    - -c
    - |
      [ -e redis.conf ] || echo "$$FIRST_CONFIG" > redis.conf
      sed -i '/^sentinel auth-pass/d' redis.conf # A sentinel writes it unquoted. The command gives it again.
      exec redis-server redis.conf "$$@"
    - sh
  healthcheck:
    test: [CMD, redis-cli, -e, ping]
    interval: 5s
    timeout: 5s
    retries: 3
    start_period: 2m

x-password: &password ${FUZZYFREIGHT_REDIS_PASSWORD:?set it in .env, as docs/docker.md shows}

x-server-command: &server-command
  - --requirepass
  - *password
  - --masterauth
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

x-replica: &replica
  <<: *node
  command: *server-command
  environment:
    REDISCLI_AUTH: *password
    FIRST_CONFIG: replicaof 172.29.77.11 6379
  stop_grace_period: 1m

x-sentinel: &sentinel
  <<: *node
  command: [--sentinel, --requirepass, *password, --sentinel, auth-pass, fuzzyfreight, *password]
  environment:
    REDISCLI_AUTH: *password
    FIRST_CONFIG: |
      port 6379
      sentinel monitor fuzzyfreight 172.29.77.11 6379 2
      sentinel down-after-milliseconds fuzzyfreight 5000
      sentinel failover-timeout fuzzyfreight 10000

x-url: &url redis+sentinel://sentinel-1:6379,sentinel-2:6379,sentinel-3:6379/fuzzyfreight

# Addresses are fixed, since Docker stops resolving the name of a container that is down.
services:
  redis:
    entrypoint: *entrypoint
    command: *server-command
    networks: {store: {ipv4_address: 172.29.77.11}}
  redis-2:
    <<: *replica
    volumes: ["jobs-2:/data"]
    networks: {store: {ipv4_address: 172.29.77.12}}
  redis-3:
    <<: *replica
    volumes: ["jobs-3:/data"]
    networks: {store: {ipv4_address: 172.29.77.13}}
  sentinel-1:
    <<: *sentinel
    volumes: ["sentinel-1:/data"]
    networks: {store: {ipv4_address: 172.29.77.21}}
  sentinel-2:
    <<: *sentinel
    volumes: ["sentinel-2:/data"]
    networks: {store: {ipv4_address: 172.29.77.22}}
  sentinel-3:
    <<: *sentinel
    volumes: ["sentinel-3:/data"]
    networks: {store: {ipv4_address: 172.29.77.23}}

  gateway:
    environment:
      FUZZYFREIGHT_REDIS_URL: *url
      FUZZYFREIGHT_WAIT_FOR_REPLICAS: ${FUZZYFREIGHT_WAIT_FOR_REPLICAS:-1}
  worker:
    environment:
      FUZZYFREIGHT_REDIS_URL: *url

networks:
  store:
    ipam:
      config:
        - subnet: 172.29.77.0/24
          ip_range: 172.29.77.128/25 # For the gateway and the workers.

volumes:
  jobs-2:
  jobs-3:
  sentinel-1:
  sentinel-2:
  sentinel-3:
