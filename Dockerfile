FROM python:3.12-slim AS build
# Faust has no wheel for Linux on arm64, and is compiled there.
RUN apt-get update && apt-get install --yes --no-install-recommends build-essential && rm -rf /var/lib/apt/lists/*
WORKDIR /source
COPY . .
RUN python -m venv /opt/hubhold && /opt/hubhold/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.12-slim
COPY --from=build /opt/hubhold /opt/hubhold
RUN useradd --system --uid 10001 hubhold
USER hubhold
ENV PATH=/opt/hubhold/bin:$PATH PYTHONUNBUFFERED=1
ENTRYPOINT ["hubhold"]
CMD ["run"]
