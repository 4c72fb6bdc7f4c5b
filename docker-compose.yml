# docs/operations.md has the three commands that start this.
name: vqe

x-vqe: &vqe
  image: vqe
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 15s
  environment:
    DATABASE_URL: postgres://vqe@postgres/vqe
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
  depends_on:
    postgres:
      condition: service_healthy

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: vqe
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - data:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=vqe]
      interval: 3s
      retries: 20

  api:
    <<: *vqe
    command: [serve, --listen, "0.0.0.0:8080", --workers, "0", --json-logs]
    ports:
      - ${VQE_PUBLISH:-127.0.0.1:8080}:8080
    healthcheck:
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:8080/readyz"]
      interval: 10s

  worker:
    <<: *vqe
    command: [worker, --json-logs]
    healthcheck:
      test: [CMD, vqe, worker, --check]
      interval: 30s

volumes:
  data:
