# Put LEAKWEB_SECRET_KEY and POSTGRES_PASSWORD in docker/.env first: see docs/deployment.md.
name: leakweb

x-leakweb: &leakweb
  build: { context: .., dockerfile: docker/Dockerfile }
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  depends_on:
    postgis: { condition: service_healthy }
    redis: { condition: service_healthy }
  environment:
    DATABASE_URL: postgres://leakweb:${POSTGRES_PASSWORD:?set it in docker/.env}@postgis:5432/leakweb
    REDIS_URL: redis://redis:6379/0
    LEAKWEB_SECRET_KEY: ${LEAKWEB_SECRET_KEY:?set it in docker/.env}
    LEAKWEB_PUBLIC_URL: ${LEAKWEB_PUBLIC_URL:-http://localhost:8000}
    # With no value, a variable is passed on only if docker/.env or the shell sets it.
    FORWARDED_ALLOW_IPS:
    LEAKWEB_ALLOWED_HOSTS:
    LEAKWEB_BASEMAP:
    LEAKWEB_EMAIL_FROM:
    LEAKWEB_LOG_LEVEL:
    LEAKWEB_MQTT_PASSWORD:
    LEAKWEB_PRIVATE_DESTINATIONS:
    LEAKWEB_SAMPLE_RETENTION_HOURS:
    LEAKWEB_SMTP_PASSWORD:
    LEAKWEB_SMTP_URL:
    LEAKWEB_SMTP_USER:
    LEAKWEB_WEB_CONNECTIONS:

services:
  postgis:
    image: postgis/postgis:15-3.5
    restart: unless-stopped
    command: [postgres, -c, jit=off, -c, max_connections=200]
    shm_size: 256mb
    environment:
      POSTGRES_DB: leakweb
      POSTGRES_USER: leakweb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the image's first-run server listens only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, leakweb]
      interval: 3s
      retries: 40

  redis:
    image: redis:7.2
    restart: unless-stopped
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 3s

  web:
    <<: *leakweb
    command: [leakweb, serve, --parts, web=2, --host, 0.0.0.0, --port, "8000"]
    ports: ["${LEAKWEB_BIND:-127.0.0.1:8000}:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz?only=database')"]
      interval: 15s
      start_period: 60s

  fast-worker:
    <<: *leakweb
    command: [leakweb, serve, --parts, "fast,notify"]

  slow-worker:
    <<: *leakweb
    command: [leakweb, serve, --parts, slow]

  scheduler:
    <<: *leakweb
    command: [leakweb, serve, --parts, scheduler]

  # docker compose --profile mqtt up
  mqtt:
    <<: *leakweb
    profiles: [mqtt]
    command: [leakweb, mqtt, --broker, "${MQTT_BROKER:-}", --username, "${MQTT_USERNAME:-}"]

volumes:
  database:
