# The image for docker-compose.yml. By hand, from the top folder: docker build -f docker/Dockerfile .

FROM debian:12-slim AS build
WORKDIR /src
COPY tools/install-packages.sh tools/
COPY tools/packages tools/packages
RUN tools/install-packages.sh build package
COPY . .
RUN cmake -S . -B build -DCMAKE_UNITY_BUILD=ON && cmake --build build --parallel "$(nproc)"
RUN cpack --config build/CPackConfig.cmake -D CPACK_DEB_COMPONENT_INSTALL=OFF && mv airpane_*.deb /airpane.deb

FROM debian:12-slim
COPY --from=build /airpane.deb /tmp/
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /tmp/airpane.deb iproute2 \
    && rm -rf /tmp/airpane.deb /var/lib/apt/lists/*
COPY docker/experiment.sh /opt/airpane/
COPY docker/profiles /opt/airpane/profiles
WORKDIR /input
ENTRYPOINT ["/opt/airpane/experiment.sh"]
