# This image has never been built or run. See docs/guides/server.md.
FROM golang:1.26 AS build
WORKDIR /src
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags=-s -o /postferry ./cmd/postferry && mkdir /data

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /postferry /postferry
COPY --from=build --chown=65532:65532 /data /data
USER 65532:65532
VOLUME /data
EXPOSE 8700
ENTRYPOINT ["/postferry", "serve", "--data", "/data", "--listen", "0.0.0.0:8700"]
