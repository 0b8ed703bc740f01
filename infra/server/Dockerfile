# Shopseek for one server, on the embedded engines. compose.yaml builds it; by hand, from the repository's root:
#
#   docker build --file infra/server/Dockerfile --tag shopseek .

FROM python:3.11-slim-bookworm
WORKDIR /app
ENV PIP_NO_CACHE_DIR=1 PIP_CONSTRAINT=constraints.txt
RUN apt-get update && apt-get install --yes --no-install-recommends libgomp1 && rm -rf /var/lib/apt/lists

# The libraries come first, so that a change to the code installs none of them again.
# The names after requirements.py are extras in pyproject.toml: those of a plain install.
COPY constraints.txt pyproject.toml infra/requirements.py ./
RUN python requirements.py core search static-embedder bulk local > wanted && pip install -r wanted

# Further extras, such as `onnx,openai`.
ARG EXTRAS=""
COPY README.md LICENSE ./
COPY shared shared
COPY functions functions
RUN pip install ".${EXTRAS:+[$EXTRAS]}" && rm -rf build

# A new volume takes its owner from the folder that it is mounted on.
RUN useradd --uid 10001 --user-group --home-dir /var/lib/shopseek --shell /usr/sbin/nologin shopseek \
    && install --directory --owner shopseek --group shopseek --mode 700 /var/lib/shopseek /var/backups/shopseek
USER 10001:10001
WORKDIR /var/lib/shopseek
# Temporary files can be as large as the events, so they go to the volume, but not into the data folder.
ENV SHOPSEEK_DATA=/var/lib/shopseek/data SHOPSEEK_BACKUP_FOLDER=/var/backups/shopseek TMPDIR=/var/lib/shopseek
VOLUME ["/var/lib/shopseek", "/var/backups/shopseek"]
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/health'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["shopseek", "serve", "--host", "0.0.0.0", "--port", "8000"]
