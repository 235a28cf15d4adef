FROM golang:1.26 AS build
WORKDIR /src
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags '-s -w' -o /shaftwatch ./cmd/shaftwatch && mkdir /store

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /shaftwatch /usr/bin/shaftwatch
# A new volume takes this folder's owner.
COPY --from=build --chown=65532:65532 /store /var/lib/shaftwatch
USER 65532:65532
ENTRYPOINT ["/usr/bin/shaftwatch"]
CMD ["run", "-c", "/etc/shaftwatch/vessel.yaml"]
