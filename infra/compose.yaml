# OpenSearch, DynamoDB and S3 for development, on loopback and without authentication:
#
#   docker compose -f infra/compose.yaml up --wait
#   SHOPSEEK_TEST_OPENSEARCH_URL=http://127.0.0.1:9200 make test
#
# Without Docker, `make opensearch` runs OpenSearch 2.19 on Java.
name: shopseek

services:
  opensearch:
    image: opensearchproject/opensearch:2.19.1
    environment:
      discovery.type: single-node
      DISABLE_INSTALL_DEMO_CONFIG: "true"
      DISABLE_SECURITY_PLUGIN: "true"
      OPENSEARCH_JAVA_OPTS: -Xms1g -Xmx1g
    ports: ["127.0.0.1:9200:9200"]
    volumes: ["opensearch:/usr/share/opensearch/data"]
    healthcheck:
      test: ["CMD", "curl", "--fail", "--silent", "http://127.0.0.1:9200/_cluster/health?wait_for_status=yellow"]
      interval: 3s
      retries: 40

  dynamodb:  # SHOPSEEK_DYNAMODB_URL=http://127.0.0.1:8001; its data lasts as long as the container
    image: amazon/dynamodb-local:2.5.4
    command: -jar DynamoDBLocal.jar -inMemory -sharedDb -disableTelemetry
    ports: ["127.0.0.1:8001:8000"]

  s3:  # SHOPSEEK_S3_URL=http://127.0.0.1:8002, for `sam local`; its data lasts as long as the container
    image: motoserver/moto:5.1.0
    ports: ["127.0.0.1:8002:5000"]

volumes:
  opensearch:
