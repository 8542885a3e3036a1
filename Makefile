VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
BUILD = CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X main.stamped=$(VERSION)'
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
FUZZTIME ?= 2m
LINTER_VERSION = v2.15.0
LINTER = .tools/$(LINTER_VERSION)/golangci-lint
APIDIFF_VERSION = v0.0.0-20261121134650-e1094eeca1b5
APIDIFF = .tools/$(APIDIFF_VERSION)/apidiff
RELEASE = 02b2bc3
# SQLite's own code is C made into Go, which the detector slows many times over, and each connection has one goroutine at a time.
RACE_FLAGS = -race -gcflags=modernc.org/sqlite/lib=-race=false
# The suites in fixtures/ keep every processor busy, so they run apart from the tests of short time-outs.
TEST = $(if $(RACE),CGO_ENABLED=1 go test $(RACE_FLAGS),CGO_ENABLED=0 go test) -parallel 4 -timeout 30m
IMAGE ?= bankgate:$(VERSION)
IMAGE_DIR = bin/image
BUILDER ?= $(shell command -v buildah || command -v podman || echo docker)
CA_ROOTS ?= $(firstword $(wildcard /etc/ssl/certs/ca-certificates.crt /etc/pki/tls/certs/ca-bundle.crt /etc/ssl/cert.pem))
SHA256 = $(if $(shell command -v sha256sum),sha256sum,shasum -a 256)

.PHONY: help run build test bench fuzz chaos sim docs golden lint compat dist image clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-8s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

run: build ## Start the sandbox in .sandbox/, move money through each bank, and stay up
	@bin/bankgate sandbox --demo --free-ports

build: ## Build bin/bankgate
	$(BUILD) -o bin/bankgate ./cmd/bankgate

test: ## Run the tests; RACE=1 adds the race detector, which needs a C compiler
	$(TEST) $$(go list ./... | grep -v '/fixtures')
	$(TEST) ./fixtures/...

chaos: ## Move money through faults and kills, then check the books; takes QUICK=1 CLUSTER=1 SEED=n SABOTAGE=resend|early-answer|half-amount|trust-clock
	CGO_ENABLED=0 go run ./fixtures/chaos $(if $(QUICK),-quick) $(if $(CLUSTER),-cluster) $(if $(SEED),-seed '$(SEED)') $(if $(SABOTAGE),-sabotage '$(SABOTAGE)')

sim: ## Run core against simulated banks, people and crashes; takes QUICK=1 SEED=n SABOTAGE=name|all
	@CGO_ENABLED=0 go run ./core/internal/sim $(if $(QUICK),-quick) $(if $(SEED),-seed '$(SEED)') $(if $(SABOTAGE),-sabotage '$(SABOTAGE)')

bench: build ## Measure beside a peer and the limits; QUICK=1 takes about three minutes, ONLY=links runs a part
	cd fixtures/bench/peer && CGO_ENABLED=0 go build -o ../../../bin/peer .
	CGO_ENABLED=0 go build -o bin/bench ./fixtures/bench
	@bin/bench $(if $(QUICK),-quick) -only '$(ONLY)'

docs: ## Write docs/api.md, errors.md and asyncapi.json from the types in bus/
	go generate ./bus

golden: ## Write each wire's golden messages again, after a change to its layout.go
	CGO_ENABLED=0 go test ./*/wire -run '^TestGolden$$' -update

fuzz: ## Fuzz every parser, each for FUZZTIME
	@grep -r --include='*_test.go' -o '^func Fuzz[A-Za-z0-9]*' . | sed 's|/[^/]*:func | |' | while read -r package target; do \
		echo "$$package $$target"; go test $$package -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 10x || exit 1; \
	done

lint: $(LINTER) ## Check formatting, the import rules and the rest of .golangci.yml
	$(LINTER) run ./...
	cd fixtures/bench/peer && ../../../$(LINTER) run ./...

$(LINTER):
	CGO_ENABLED=0 GOBIN='$(CURDIR)/$(@D)' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)

compat: $(APIDIFF) ## Fail if the Go API or the AsyncAPI document would break a program written against RELEASE
	CGO_ENABLED=0 go run ./fixtures/release/compare '$(CURDIR)/$(APIDIFF)' $(RELEASE)

$(APIDIFF):
	CGO_ENABLED=0 GOBIN='$(CURDIR)/$(@D)' go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

dist: ## Build static archives for Linux and macOS, with checksums, in dist/
	rm -rf dist
	set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*}; arch=$${platform#*/}; name=bankgate_$(VERSION)_$${os}_$${arch}; \
		GOOS=$$os GOARCH=$$arch $(BUILD) -o dist/$$name/bankgate ./cmd/bankgate; \
		cp -R $(wildcard README.md docs) dist/$$name/; \
		tar -C dist -czf dist/$$name.tar.gz $$name; \
		rm -r dist/$$name; \
	done
	cd dist && $(SHA256) *.tar.gz > SHA256SUMS

image: ## Build a container image for this machine's processor; takes IMAGE=name BUILDER=buildah|podman|docker CA_ROOTS=file
	@test -f '$(CA_ROOTS)' || { echo 'Set CA_ROOTS to a PEM file of the roots that the image is to trust.' >&2; exit 1; }
	GOOS=linux $(BUILD) -o $(IMAGE_DIR)/bankgate ./cmd/bankgate
	cat '$(CA_ROOTS)' > $(IMAGE_DIR)/ca-certificates.crt
	$(BUILDER) build --file docs/deploy/Containerfile --tag '$(IMAGE)' $(IMAGE_DIR)

clean: ## Remove what the other targets made, the sandbox included
	rm -rf bin dist .sandbox .tools
