# Build from the root of the checkout: docker build -f docker/Dockerfile -t leakweb .
FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/leakweb \
    && /opt/leakweb/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim-bookworm
# GeoDjango loads GDAL and GEOS. Backups need a client of the database's own version.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libgdal32 libgeos-c1v5 postgresql-client-15 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 10001 leakweb
COPY --from=build /opt/leakweb /opt/leakweb
ENV PATH=/opt/leakweb/bin:$PATH PYTHONUNBUFFERED=1
USER leakweb
WORKDIR /home/leakweb
EXPOSE 8000
CMD ["leakweb", "serve", "--host", "0.0.0.0", "--port", "8000"]
