# Two nodes on PostgreSQL and S3, on ports 8081 and 8082 of this machine, for the proxy of nginx.conf.
# docs/operations.md has the steps. Put the four values that it asks for into .env beside this file.

name: phongdoc

x-node: &node
  build: ..
  image: phongdoc
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    PHONGDOC_BASE_URL: ${BASE_URL:?such as https://phongdoc.example}
    PHONGDOC_DATABASE_URL: postgres://phongdoc:${DATABASE_PASSWORD:?letters and digits}@postgres/phongdoc
    PHONGDOC_STORAGE_URL: s3://phongdoc
    AWS_ENDPOINT: http://s3:7070
    AWS_ALLOW_HTTP: "true"
    AWS_REGION: us-east-1
    AWS_ACCESS_KEY_ID: phongdoc
    AWS_SECRET_ACCESS_KEY: ${S3_SECRET:?letters and digits}
  depends_on:
    postgres:
      condition: service_healthy
    s3:
      condition: service_started

services:
  node1:
    <<: *node
    ports: ["127.0.0.1:8081:8080"]
    volumes: ["node1:/data", "${BACKUPS:?a folder on another disk, owned by user 10001}:/backups"]

  node2:
    <<: *node
    ports: ["127.0.0.1:8082:8080"]
    volumes: ["node2:/data", "${BACKUPS}:/backups"]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: phongdoc
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "phongdoc"]
      interval: 3s

  # This server takes each folder below /buckets for a bucket.
  s3:
    image: versity/versitygw
    restart: unless-stopped
    environment:
      ROOT_ACCESS_KEY: phongdoc
      ROOT_SECRET_KEY: ${S3_SECRET}
    command: ["--port", ":7070", "posix", "/buckets"]
    volumes: ["files:/buckets/phongdoc"]

networks:
  default:
    ipam:
      # The proxy's connections come from the gateway: name it in trusted_proxies.
      config: [{ subnet: 172.28.80.0/24, gateway: 172.28.80.1 }]

volumes:
  node1:
  node2:
  postgres:
  files:
