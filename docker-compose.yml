# docker compose up                    the service
# docker compose --profile roads up    with OSRM; see docs/roads.md
# docker compose --profile cluster up  with Dask; see docs/operations.md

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
    ports: ["127.0.0.1:8000:8000"]
    stop_grace_period: 60s
    environment:
      HEDGEROUTE_API_KEY: ${HEDGEROUTE_API_KEY:-}
      HEDGEROUTE_WORKERS: ${HEDGEROUTE_WORKERS:-}
      HEDGEROUTE_OSRM_URL: ${HEDGEROUTE_OSRM_URL:-}
      HEDGEROUTE_DASK_SCHEDULER: ${HEDGEROUTE_DASK_SCHEDULER:-}

  osrm:
    profiles: [roads]
    image: ${OSRM_IMAGE:-osrm/osrm-backend}
    command: osrm-routed /maps/map.osrm
    volumes: ["./maps:/maps"]
    restart: unless-stopped

  # Whoever reaches a Dask scheduler can run any code on its workers, so it has no published port.
  scheduler:
    <<: *hedgeroute
    profiles: [cluster]
    command: dask scheduler --no-dashboard
    healthcheck: {disable: true}

  worker:
    <<: *hedgeroute
    profiles: [cluster]
    command: dask worker tcp://scheduler:8786 --nworkers ${DASK_WORKERS:-2} --nthreads 1 --no-dashboard
    healthcheck: {disable: true}
    depends_on: [scheduler]
