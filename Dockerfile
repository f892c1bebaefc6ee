ARG BASE_IMAGE=python:3.12-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY requirements.txt .
RUN python3 -m venv /opt/ris && /opt/ris/bin/pip install --no-cache-dir -r requirements.txt
COPY . .
RUN /opt/ris/bin/pip install --no-cache-dir --no-deps .

FROM ${BASE_IMAGE}
COPY --from=build /opt/ris /opt/ris
ENV PATH=/opt/ris/bin:$PATH HOME=/tmp PORT=8050 WEB_CONCURRENCY=2 PYTHONUNBUFFERED=1
USER 10001:10001
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
    CMD ["python3", "-c", "import os, urllib.request as r; r.urlopen('http://127.0.0.1:%s/health' % os.environ['PORT'], timeout=4)"]
# ris-dashboard is gunicorn's master process, so it receives SIGTERM itself.
CMD ["ris-dashboard", "--host", "0.0.0.0"]
