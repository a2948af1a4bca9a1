# From the project's top folder: docker build -f docker/Dockerfile -t skylace .

# Any image with cargo and a C compiler.
ARG BUILD_IMAGE=rust:1-bookworm
# The program is linked statically, so it needs nothing from the runtime image.
ARG RUNTIME_IMAGE=scratch

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
COPY . .
RUN cargo rustc --locked --release --bin skylace -- -C target-feature=+crt-static
RUN mkdir -p /folders/state /folders/tmp /folders/work

FROM ${RUNTIME_IMAGE}
COPY --from=build /src/target/release/skylace /usr/local/bin/skylace
COPY --from=build /src/LICENSE-APACHE /src/LICENSE-MIT /usr/share/doc/skylace/
COPY --from=build /src/src/web/leaflet/LICENSE /usr/share/doc/skylace/LICENSE-Leaflet
COPY --from=build --chown=65532:65532 /folders/ /
USER 65532:65532
ENV XDG_STATE_HOME=/state XDG_CACHE_HOME=/state/cache
WORKDIR /work
ENTRYPOINT ["/usr/local/bin/skylace"]
CMD ["demo"]
