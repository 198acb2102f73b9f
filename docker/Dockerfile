# Build from the root of the checkout: docker build --file docker/Dockerfile --tag condtruss .
FROM python:3.12-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/condtruss \
    && /opt/condtruss/bin/pip install --no-cache-dir --constraint /source/constraints.txt "/source[dask,parquet]"
RUN /opt/condtruss/bin/condtruss plugin --output /opt/condtruss/plugins

FROM python:3.12-slim-bookworm
COPY --from=build /opt/condtruss /opt/condtruss
RUN useradd --create-home --uid 10001 condtruss && install -d -o condtruss /var/cache/condtruss /plugins
ENV PATH=/opt/condtruss/bin:$PATH \
    NUMBA_CACHE_DIR=/var/cache/condtruss \
    PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/condtruss
ENTRYPOINT ["condtruss"]
CMD ["--help"]
