# docker build --build-arg VERSION=v1.2.3 -t cbgw:v1.2.3 .
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
ARG VERSION=devel
RUN GOARCH=$TARGETARCH scripts/build "$VERSION" /out/cbgw && mkdir /out/data

# For evaluation: the same binary beside a Postgres that it can run itself.
FROM debian:bookworm-slim AS with-postgres
RUN mkdir -p /etc/postgresql-common \
 && echo 'create_main_cluster = false' >/etc/postgresql-common/createcluster.conf \
 && apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends ca-certificates postgresql-15 \
 && rm -rf /var/lib/apt/lists/* \
 && groupadd --gid 65532 cbgw \
 && useradd --uid 65532 --gid 65532 --home-dir /var/lib/cbgw --no-create-home cbgw
COPY --from=build --chown=65532:65532 /out/data /var/lib/cbgw
COPY --from=build /out/cbgw /usr/local/bin/cbgw
USER 65532:65532
ENV XDG_STATE_HOME=/var/lib
VOLUME /var/lib/cbgw
EXPOSE 29168/sctp 36412/sctp 38412/sctp 8080/tcp
ENTRYPOINT ["/usr/local/bin/cbgw"]
CMD ["serve"]

# The default: the static binary and certificate authorities, with no shell.
FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /out/data /var/lib/cbgw
COPY --from=build --chown=65532:65532 /out/data /tmp
COPY --from=build /out/cbgw /usr/local/bin/cbgw
USER 65532:65532
ENV XDG_STATE_HOME=/var/lib
# The journal: mount a volume here, with an external NATS too.
VOLUME /var/lib/cbgw
EXPOSE 29168/sctp 36412/sctp 38412/sctp 8080/tcp
ENTRYPOINT ["/usr/local/bin/cbgw"]
CMD ["serve"]
