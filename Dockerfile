FROM python:3.12-slim AS build
# Faust has no wheel for Linux on arm64, and is compiled there.
RUN apt-get update && apt-get install --yes --no-install-recommends build-essential && rm -rf /var/lib/apt/lists/*
WORKDIR /source
COPY . .
RUN python -m venv /opt/hubhold && /opt/hubhold/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.12-slim
COPY --from=build /opt/hubhold /opt/hubhold
RUN groupadd --gid 10001 hubhold && useradd --uid 10001 --gid 10001 --no-create-home --shell /usr/sbin/nologin hubhold
# By number, because Kubernetes cannot check `runAsNonRoot` against a name.
USER 10001:10001
ENV PATH=/opt/hubhold/bin:$PATH PYTHONUNBUFFERED=1
ENTRYPOINT ["hubhold"]
CMD ["run"]
