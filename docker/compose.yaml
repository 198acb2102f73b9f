# Neo4j with the condtruss procedures, and a condtruss worker, for Compose 2.20 or newer.
# Choose a password of at least 8 characters, without a slash:
#
#   NEO4J_PASSWORD=... docker compose --file docker/compose.yaml up
#
# To build indexes on Dask, also set DASK_SCHEDULER=tcp://dask-scheduler:8786 and pass --profile dask.
name: condtruss

x-condtruss: &condtruss
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  restart: unless-stopped
  volumes:
    - kernels:/var/cache/condtruss

services:
  # Copies the procedures to where Neo4j finds them, and ends.
  plugin:
    <<: *condtruss
    restart: "no"
    entrypoint: [install, --mode=644, /opt/condtruss/plugins/condtruss.jar, /plugins/condtruss.jar]
    volumes:
      - plugins:/plugins

  neo4j:
    image: neo4j:2026.08.1
    restart: unless-stopped
    stop_grace_period: 2m
    # The image reads each NEO4J_* variable as a setting and refuses those it does not know, such as
    # NEO4J_URI. So this service has no env_file and shares no variables with the worker.
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?set NEO4J_PASSWORD to a password of your own}
      NEO4J_server_default__advertised__address: 127.0.0.1
      NEO4J_server_memory_heap_max__size: ${HEAP_SIZE:-2g}
      NEO4J_server_memory_pagecache_size: ${PAGE_CACHE_SIZE:-2g}
      NEO4J_db_tx__log_rotation_retention__policy: keep_none
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
      NEO4J_dbms_fleet__manager_enabled: "false"
      NEO4J_server_fleet__discovery_enabled: "false"
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - data:/data
      - logs:/logs
      - plugins:/plugins:ro
    depends_on:
      plugin:
        condition: service_completed_successfully
    healthcheck:
      # HTTP opens after Bolt, and asking it needs no password on a command line.
      test: [CMD, wget, --quiet, --output-document=/dev/null, "http://127.0.0.1:7474"]
      interval: 5s
      timeout: 5s
      retries: 12
      start_period: 2m

  worker:
    <<: *condtruss
    stop_grace_period: 10m # a stop lets the current job finish, and a large build takes minutes
    command: worker --watch ${DASK_SCHEDULER:+--scheduler} ${DASK_SCHEDULER:-}
    environment:
      NEO4J_URI: bolt://neo4j:7687 # not neo4j://, which would follow the address advertised to the host
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?set NEO4J_PASSWORD to a password of your own}
    networks: [default, dask]
    depends_on:
      neo4j:
        condition: service_healthy
      # Compose stops a service before those it depends on, so Dask outlasts the job that is being finished.
      dask-worker:
        condition: service_started
        required: false

  # Dask runs the code of anyone who reaches it, so it publishes no port and has a network of its own.
  dask-scheduler:
    <<: *condtruss
    profiles: [dask]
    entrypoint: [dask, scheduler, --no-dashboard]
    networks: [dask]

  dask-worker:
    <<: *condtruss
    profiles: [dask]
    entrypoint: [dask, worker, "tcp://dask-scheduler:8786", --no-dashboard]
    networks: [dask]
    depends_on: [dask-scheduler]
    deploy:
      replicas: 2

networks:
  dask:
    internal: true

volumes:
  data:
  logs:
  plugins:
  kernels:
