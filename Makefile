# `make help` lists the targets.

TOOLS ?= $(HOME)/.cache/shaftwatch/bin
export SHAFTWATCH_TOOLS := $(TOOLS)
INFLUXD_VERSION := v1.8.10
LINT_VERSION := v2.15.0
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5

.PHONY: build check test lint lint-api record-release servers bench bench-analyze bench-view help

build: ## Build ./shaftwatch
	CGO_ENABLED=0 go build -o shaftwatch ./cmd/shaftwatch

check: lint ## Lint and run the quick tests, which need no servers
	go test -short ./...

# The race detector makes numerics ten times slower, and finds nothing in code that has one goroutine.
CONCURRENT := /(ingest|internal/(broker|command/(demo|view)|daemon|design/response/forced|influx|store|trial/feed|web))(/|$$)

test: servers lint ## Install what the tests need, lint, and run all tests, with the race detector where goroutines meet
	go test -timeout 60m $$(go list ./... | grep -vE '$(CONCURRENT)')
	go test -race -timeout 60m $$(go list ./... | grep -E '$(CONCURRENT)')

lint: $(TOOLS)/golangci-lint lint-api lint-page ## Run gofmt, go vet, golangci-lint, lint-api and lint-page
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet ./...
	$(TOOLS)/golangci-lint run ./...

lint-api: $(TOOLS)/apidiff ## Check that the exported Go API is compatible with every recorded release
	scripts/check-api.sh $(abspath $(TOOLS))/apidiff

record-release: servers $(TOOLS)/apidiff ## Record RELEASE=TAG, so that later commits must stay compatible with it
	scripts/record-release.sh $(abspath $(TOOLS))/apidiff '$(RELEASE)'

bench: bench-analyze bench-view bench-daemon ## Run the benchmarks of docs/performance.md, on an idle machine

bench-analyze: ## analyze beside a NumPy and SciPy script
	scripts/install-packages.sh bench
	go test ./test/speed -run '^$$' -benchtime 1x -bench Analyze

bench-view: ## Zooms of view in an hour at 5 kHz
	go test ./test/speed -run '^$$' -benchtime 1x -bench View

servers: $(TOOLS)/influxd ## Install Mosquitto, InfluxDB, Chromium and the tests' other programs
	scripts/install-packages.sh

$(TOOLS)/influxd:
	GOBIN=$(abspath $(TOOLS)) go install github.com/influxdata/influxdb/cmd/influxd@$(INFLUXD_VERSION)

$(TOOLS)/golangci-lint:
	GOBIN=$(abspath $(TOOLS)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

$(TOOLS)/apidiff:
	GOBIN=$(abspath $(TOOLS)) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 16

include deploy/package.mk internal/web/page.mk test/load/bench.mk test/prove/prove.mk
