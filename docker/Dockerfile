# Build from the project's root: docker build -f docker/Dockerfile -t afweb .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
RUN python -m venv /opt/afweb
COPY requirements.txt ./
RUN /opt/afweb/bin/pip install --no-cache-dir --only-binary :all: --requirement requirements.txt
COPY pyproject.toml ./
COPY afweb afweb
COPY analysis analysis
COPY templates templates
COPY static static
COPY docs/clinician/guide.md docs/clinician/guide.md
RUN /opt/afweb/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim-bookworm
# The PDF report prints names and notes in these, where its own font lacks their script.
RUN apt-get update && apt-get install -y --no-install-recommends fonts-noto-core fonts-wqy-microhei \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 10001 --no-create-home --home-dir /data afweb && install -d -o afweb -g afweb -m 700 /data
COPY --from=build /opt/afweb /opt/afweb
ENV PATH=/opt/afweb/bin:$PATH PYTHONUNBUFFERED=1 AFWEB_DATA_DIR=/data AFWEB_HOST=0.0.0.0
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=20s --start-period=60s CMD ["afweb", "alive", "web"]
ENTRYPOINT ["afweb"]
CMD ["serve"]
