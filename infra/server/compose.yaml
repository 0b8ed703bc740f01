# Shopseek behind Caddy, which gets and renews the HTTPS certificate. For a Linux server; docs/server.md has the steps.
# Settings go in `.env`, beside this file.

services:
  shopseek:
    build:
      context: ../..
      dockerfile: infra/server/Dockerfile
      args:
        EXTRAS: ${EXTRAS:-}
    command: shopseek serve --host 0.0.0.0 --port 8000 --workers ${WORKERS:-2}
    env_file: .env
    environment:
      SHOPSEEK_ADMIN_KEY: ${SHOPSEEK_ADMIN_KEY:?set it in .env}
      SHOPSEEK_RATE_LIMIT: ${SHOPSEEK_RATE_LIMIT:-600}
      # Caddy's requests arrive from the gateway of the network below.
      SHOPSEEK_TRUSTED_PROXIES: 172.29.83.0/24,${SHOPSEEK_TRUSTED_PROXIES:-}
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["data:/var/lib/shopseek", "backups:/var/backups/shopseek"]
    init: true
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    logging: &rotated
      driver: local
      options: {max-size: 20m, max-file: "5"}

  caddy:
    image: caddy:2
    # On a published port, Docker can hide a client's address behind its own. All would then share one rate limit.
    network_mode: host
    environment:
      DOMAIN: ${DOMAIN:?set it in .env}
    volumes: ["./Caddyfile:/etc/caddy/Caddyfile:ro", "certificates:/data"]
    cap_drop: [ALL]
    cap_add: [NET_BIND_SERVICE]
    depends_on: [shopseek]
    restart: unless-stopped
    logging: *rotated

networks:
  default:
    ipam:
      config: [{subnet: 172.29.83.0/24}]

volumes:
  data: {name: shopseek-data}
  backups: {name: shopseek-backups}
  certificates: {name: shopseek-certificates}
