# `make help` lists the targets.

TOOLS ?= $(HOME)/.cache/shaftwatch/bin
export SHAFTWATCH_TOOLS := $(TOOLS)
INFLUXD_VERSION := v1.8.10
LINT_VERSION := v2.15.0

.PHONY: build test lint servers bench bench-analyze help

build: ## Build ./shaftwatch
	CGO_ENABLED=0 go build -o shaftwatch ./cmd/shaftwatch

test: servers lint ## Install what the tests need, lint, and run them with the race detector
	go test -race -timeout 60m ./...

lint: $(TOOLS)/golangci-lint ## Run gofmt, go vet and golangci-lint
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet ./...
	$(TOOLS)/golangci-lint run ./...

bench: bench-analyze bench-daemon ## Run the benchmarks of docs/performance.md, on an idle machine

bench-analyze: ## analyze beside a NumPy and SciPy script
	scripts/install-packages.sh bench
	go test ./test/speed -run '^$$' -benchtime 1x -bench .

servers: $(TOOLS)/influxd ## Install Mosquitto, InfluxDB, Chromium and the tests' other programs
	scripts/install-packages.sh

$(TOOLS)/influxd:
	GOBIN=$(abspath $(TOOLS)) go install github.com/influxdata/influxdb/cmd/influxd@$(INFLUXD_VERSION)

$(TOOLS)/golangci-lint:
	GOBIN=$(abspath $(TOOLS)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 16

include deploy/package.mk test/load/bench.mk
