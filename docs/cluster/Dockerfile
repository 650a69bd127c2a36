# In the checkout: docker build -f docs/cluster/Dockerfile -t YOUR-IMAGE .
FROM python:3.11-slim
# KubeRay's probes call wget.
RUN apt-get update && apt-get install -y --no-install-recommends wget && rm -rf /var/lib/apt/lists/*
WORKDIR /src
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY conf conf
COPY solver solver
COPY pipeline pipeline
COPY analysis analysis
RUN pip install --no-cache-dir --constraint constraints.txt '.[cluster]'

RUN useradd --create-home ray
USER ray
WORKDIR /home/ray
# Kernels are compiled for one kind of processor, so name one that all nodes have. On ARM, build with CPU=generic.
ARG CPU=x86-64-v3
ENV NUMBA_CPU_NAME=$CPU NUMBA_CPU_FEATURES="" GREENTPP_CACHE=/home/ray/kernels RAY_USAGE_STATS_ENABLED=0
RUN greentpp compile
