# Packages, written to dist/. The Makefile includes this file.

TOOLS ?= $(HOME)/.cache/shaftwatch/bin
NFPM_VERSION := v2.48.0
DEB_ARCHES ?= amd64 arm64
MAINTAINER ?= The shaftwatch authors

# A version that dpkg sorts in order: v1.2.0-rc1-3-gabc gives 1.2.0~rc1+3.gabc. With no tag, the
# commits are counted from 0.0.0.
ifndef VERSION
VERSION := $(shell (git describe --tags --match 'v[0-9]*' 2>/dev/null || \
	echo "v0.0.0-$$(git rev-list --count HEAD 2>/dev/null || echo 0)-g$$(git rev-parse --short HEAD 2>/dev/null || echo 0)") | \
	sed -E 's/^v//; s/-([0-9]+)-g/+\1.g/; s/-/~/g')
endif

STAGE := dist/stage
RELEASE_BUILD := CGO_ENABLED=0 go build -trimpath \
	-ldflags '-s -w -X github.com/shaftwatch/shaftwatch/internal/buildinfo.version=$(VERSION)'

.PHONY: deb windows stage

deb: stage $(TOOLS)/nfpm ## Build the .deb packages for amd64 and arm64
	for arch in $(DEB_ARCHES); do \
		GOOS=linux GOARCH=$$arch $(RELEASE_BUILD) -o $(STAGE)/linux-$$arch/shaftwatch ./cmd/shaftwatch && \
		ARCH=$$arch VERSION='$(VERSION)' MAINTAINER='$(MAINTAINER)' \
			$(TOOLS)/nfpm package --config deploy/deb/nfpm.yaml --packager deb --target dist/ || exit 1; \
	done

windows: ## Build shaftwatch.exe for a trial laptop
	GOOS=windows GOARCH=amd64 $(RELEASE_BUILD) -o dist/windows-amd64/shaftwatch.exe ./cmd/shaftwatch
	deploy/notices.sh > dist/windows-amd64/LICENSES.txt

# What all architectures share. Only tracked files go in: examples/ may hold a store from a run.
stage:
	rm -rf $(STAGE)
	mkdir -p $(STAGE)/doc
	go build -o $(STAGE)/host ./cmd/shaftwatch
	for shell in bash zsh fish; do $(STAGE)/host completion $$shell > $(STAGE)/shaftwatch.$$shell || exit 1; done
	git ls-files -z README.md docs examples | xargs -0 cp --parents -t $(STAGE)/doc
	deploy/notices.sh > $(STAGE)/doc/copyright

$(TOOLS)/nfpm:
	GOBIN=$(abspath $(TOOLS)) go install github.com/goreleaser/nfpm/v2/cmd/nfpm@$(NFPM_VERSION)
