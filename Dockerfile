FROM python:3.13-slim AS build
RUN apt-get update && apt-get install --yes --no-install-recommends g++
COPY . /source
RUN python -m venv /opt/byway && /opt/byway/bin/pip install --no-cache-dir /source

FROM python:3.13-slim
# osmium's wheel loads the system's expat.
RUN apt-get update && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/byway /opt/byway
ENV PATH=/opt/byway/bin:$PATH
USER 65534:65534
WORKDIR /data
EXPOSE 50051
ENTRYPOINT ["byway"]
# `docker stop` kills after 10 s.
CMD ["serve", "graph.byway", "--listen", "0.0.0.0:50051", "--log-json", "--grace", "8"]
