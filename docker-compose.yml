# docker compose up                     the service
# docker compose --profile postgres up  with PostgreSQL; see docs/store.md
# docker compose --profile roads up     with OSRM; see docs/roads.md
# docker compose --profile bikes up     with a second OSRM, for bicycles
# docker compose --profile cluster up   with Dask; see docs/operations.md

x-hedgeroute: &hedgeroute
  build: .
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  restart: unless-stopped

services:
  hedgeroute:
    <<: *hedgeroute
    volumes: ["days:/data"]
    # Before you publish it beyond 127.0.0.1, set HEDGEROUTE_API_KEY.
    ports: ["127.0.0.1:${HEDGEROUTE_PORT:-8000}:${HEDGEROUTE_PORT:-8000}"]
    # The longest call is 1.2 times HEDGEROUTE_MAX_TIME_LIMIT. An idle service stops at once.
    stop_grace_period: 370s
    depends_on:  # so that these stop after it, and calls in flight still have them
      postgres: {condition: service_healthy, required: false}
      osrm: {condition: service_started, required: false}
      osrm-bike: {condition: service_started, required: false}
      worker: {condition: service_started, required: false}
    environment:  # an empty value leaves the default
      HEDGEROUTE_HOST: 0.0.0.0  # inside the container; `ports` decides who can reach it
      HEDGEROUTE_PORT: ${HEDGEROUTE_PORT:-8000}
      HEDGEROUTE_WORKERS: ${HEDGEROUTE_WORKERS:-}
      HEDGEROUTE_DASK_SCHEDULER: ${HEDGEROUTE_DASK_SCHEDULER:-}
      HEDGEROUTE_CONCURRENT_CALLS: ${HEDGEROUTE_CONCURRENT_CALLS:-}
      HEDGEROUTE_QUEUE: ${HEDGEROUTE_QUEUE:-}
      HEDGEROUTE_API_KEY: ${HEDGEROUTE_API_KEY:-}
      HEDGEROUTE_DATABASE_URL: ${HEDGEROUTE_DATABASE_URL:-}
      HEDGEROUTE_TRUSTED_NETWORK: ${HEDGEROUTE_TRUSTED_NETWORK:-true}  # since `ports` is loopback
      HEDGEROUTE_HOST_NAMES: ${HEDGEROUTE_HOST_NAMES:-}
      HEDGEROUTE_LOG_LEVEL: ${HEDGEROUTE_LOG_LEVEL:-}
      HEDGEROUTE_TILE_URL: ${HEDGEROUTE_TILE_URL:-}
      HEDGEROUTE_TILE_CREDIT: ${HEDGEROUTE_TILE_CREDIT:-}
      HEDGEROUTE_OSRM_URL: ${HEDGEROUTE_OSRM_URL:-}
      HEDGEROUTE_OSRM_URLS: ${HEDGEROUTE_OSRM_URLS:-}
      HEDGEROUTE_OSRM_PROFILE: ${HEDGEROUTE_OSRM_PROFILE:-}
      HEDGEROUTE_OSRM_TABLE_SIDE: ${HEDGEROUTE_OSRM_TABLE_SIDE:-}
      HEDGEROUTE_OSRM_TIMEOUT: ${HEDGEROUTE_OSRM_TIMEOUT:-}
      HEDGEROUTE_OSRM_RETRIES: ${HEDGEROUTE_OSRM_RETRIES:-}
      HEDGEROUTE_OSRM_SNAP_METRES: ${HEDGEROUTE_OSRM_SNAP_METRES:-}
      HEDGEROUTE_OSRM_FORECAST_PLACES: ${HEDGEROUTE_OSRM_FORECAST_PLACES:-}
      HEDGEROUTE_OSRM_CACHE_PLACES: ${HEDGEROUTE_OSRM_CACHE_PLACES:-}
      HEDGEROUTE_OSRM_CACHE_SHAPE_BYTES: ${HEDGEROUTE_OSRM_CACHE_SHAPE_BYTES:-}
      HEDGEROUTE_OSRM_CACHE_SECONDS: ${HEDGEROUTE_OSRM_CACHE_SECONDS:-}
      HEDGEROUTE_MAX_BODY_BYTES: ${HEDGEROUTE_MAX_BODY_BYTES:-}
      HEDGEROUTE_MAX_NESTING: ${HEDGEROUTE_MAX_NESTING:-}
      HEDGEROUTE_MAX_CONTAINERS: ${HEDGEROUTE_MAX_CONTAINERS:-}
      HEDGEROUTE_MAX_CUSTOMERS: ${HEDGEROUTE_MAX_CUSTOMERS:-}
      HEDGEROUTE_MAX_VEHICLES: ${HEDGEROUTE_MAX_VEHICLES:-}
      HEDGEROUTE_MAX_PLANNED: ${HEDGEROUTE_MAX_PLANNED:-}
      HEDGEROUTE_MAX_HISTORY_ROWS: ${HEDGEROUTE_MAX_HISTORY_ROWS:-}
      HEDGEROUTE_MAX_SOURCES: ${HEDGEROUTE_MAX_SOURCES:-}
      HEDGEROUTE_MAX_MATRIX_PLACES: ${HEDGEROUTE_MAX_MATRIX_PLACES:-}
      HEDGEROUTE_MAX_EXPECTED_CALLS: ${HEDGEROUTE_MAX_EXPECTED_CALLS:-}
      HEDGEROUTE_MAX_SCENARIOS: ${HEDGEROUTE_MAX_SCENARIOS:-}
      HEDGEROUTE_MAX_TIME_LIMIT: ${HEDGEROUTE_MAX_TIME_LIMIT:-}
      HEDGEROUTE_MAX_PROBLEM_SIZE: ${HEDGEROUTE_MAX_PROBLEM_SIZE:-}
      HEDGEROUTE_MAX_TABLE_BYTES: ${HEDGEROUTE_MAX_TABLE_BYTES:-}
      HEDGEROUTE_MAX_AFTER_LINKS: ${HEDGEROUTE_MAX_AFTER_LINKS:-}
      HEDGEROUTE_MAX_UPLOAD_BYTES: ${HEDGEROUTE_MAX_UPLOAD_BYTES:-}
      HEDGEROUTE_MAX_UNPACKED_BYTES: ${HEDGEROUTE_MAX_UNPACKED_BYTES:-}
      HEDGEROUTE_MAX_UPLOAD_ROWS: ${HEDGEROUTE_MAX_UPLOAD_ROWS:-}
      HEDGEROUTE_MAX_BACKTEST_DAYS: ${HEDGEROUTE_MAX_BACKTEST_DAYS:-}
      HEDGEROUTE_MAX_DAYS: ${HEDGEROUTE_MAX_DAYS:-}
      HEDGEROUTE_MAX_DAY_ORDERS: ${HEDGEROUTE_MAX_DAY_ORDERS:-}
      HEDGEROUTE_MAX_DAY_ENTRIES: ${HEDGEROUTE_MAX_DAY_ENTRIES:-}
      HEDGEROUTE_MAX_BATCH_EVENTS: ${HEDGEROUTE_MAX_BATCH_EVENTS:-}
      HEDGEROUTE_MAX_BATCH_BYTES: ${HEDGEROUTE_MAX_BATCH_BYTES:-}
      HEDGEROUTE_MAX_STREAMS: ${HEDGEROUTE_MAX_STREAMS:-}

  postgres:
    profiles: [postgres]
    image: postgres:17
    environment:
      POSTGRES_USER: hedgeroute
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}  # it does not start without one
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck: {test: [CMD, pg_isready, --host, 127.0.0.1], interval: 2s, retries: 30}
    restart: unless-stopped

  osrm: &osrm
    profiles: [roads]
    # A prepared map fits only the version that prepared it.
    image: ${OSRM_IMAGE:-ghcr.io/project-osrm/osrm-backend:v26.10.0-debian}
    command: osrm-routed --max-table-size ${HEDGEROUTE_OSRM_TABLE_SIDE:-100} /maps/map.osrm
    environment:
      DISABLE_ACCESS_LOGGING: "1"  # its log would hold every customer's coordinates
    volumes: ["./maps:/maps"]
    restart: unless-stopped

  osrm-bike:
    <<: *osrm
    profiles: [bikes]
    volumes: ["./maps/bike:/maps"]

  # Whoever reaches a Dask scheduler can run any code on its workers, so it has no published port.
  scheduler:
    <<: *hedgeroute
    profiles: [cluster]
    command: dask scheduler --no-dashboard
    healthcheck: {disable: true}

  worker:
    <<: *hedgeroute
    profiles: [cluster]
    # Dask's own memory limit is the RAM over the cores, which a large day passes on a big machine.
    command: >-
      dask worker tcp://scheduler:8786 --nworkers ${DASK_WORKERS:-2} --nthreads 1 --no-dashboard
      --memory-limit ${DASK_MEMORY_LIMIT:-2GB}
    restart: unless-stopped  # and not on-failure: it exits with 0 when its scheduler stops
    healthcheck: {disable: true}
    depends_on: [scheduler]

volumes:
  days:
  postgres:
