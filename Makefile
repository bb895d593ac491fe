# Every command that a person types. `make help` lists them.

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DEFAULT_GOAL := help
.DELETE_ON_ERROR:

# Tools are kept outside the checkout, each in a folder named for its version.
TOOLS ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/postferry/tools

# What `make test` runs: make test PKG=./e2e/lifecycle TESTFLAGS='-v -run Trash'
PKG ?= ./...
TESTFLAGS ?=
# One package more than there are cores, since tests with sites often wait.
TEST_JOBS ?= $(shell expr $$(getconf _NPROCESSORS_ONLN) + 1)
# Built once, or each package with sites would link its own.
TEST_CLI := bin/test/postferry
SITE_TESTS := /e2e(/|$$)|/internal/testutil/wpsite
GO_ONLY = $$(go list -f '{{.ImportPath}} {{.TestImports}} {{.XTestImports}}' ./... | grep -vE '$(SITE_TESTS)' | cut -d' ' -f1)

# gotestsum prints what go test prints, and then each skipped test with its reason, and each failure.
GOTESTSUM_VERSION := v1.13.0
GOTESTSUM := $(TOOLS)/gotestsum-$(GOTESTSUM_VERSION)/gotestsum
TEST_FORMAT = $(if $(filter -v,$(TESTFLAGS)),standard-verbose,standard-quiet)

export TOOLS
export AWS_EC2_METADATA_DISABLED := true
export SAM_CLI_TELEMETRY := 0

.PHONY: help setup build bin/postferry dist/postferry.zip demo test test-quick test-race clean

##@ Build and try

help: ## List these commands
	@awk -F':.*## ' '/^##@ / { printf "\n%s\n", substr($$0, 5) } /^[a-z0-9-]+:.*## / { printf "  make %-14s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

setup: ## Install the system packages that are missing
	@tools/setup.sh sites test race lint

build: bin/postferry dist/postferry.zip ## Build bin/postferry and dist/postferry.zip

bin/postferry:
	go build -o $@ ./cmd/postferry

dist/postferry.zip:
	go run ./tools/pluginzip $@

demo: ## Start three real sites and the hub, and sync a post
	@tools/setup.sh sites
	go build -o bin/ ./cmd/postferry ./tools/demo
	@exec bin/demo -postferry bin/postferry

clean: ## Delete what was built
	rm -rf bin dist .aws-sam

##@ Test and measure

# -count=1 because Go's test cache sees neither the plugin's files nor the CLI that tests build.
test: test-tools ## Run every test, or some: [PKG=./e2e/lifecycle] [TESTFLAGS=-v]
ifeq ($(PKG)$(TESTFLAGS),./...)
	$(MAKE) --no-print-directory fuzz
endif
	go build -buildvcs=false -ldflags='-s -w' -o $(TEST_CLI) ./cmd/postferry
	POSTFERRY_BIN=$${POSTFERRY_BIN:-$(abspath $(TEST_CLI))} $(GOTESTSUM) --format $(TEST_FORMAT) -- -count=1 -p $(TEST_JOBS) -vet=off -timeout 30m $(TESTFLAGS) $(PKG)

.PHONY: test-tools
test-tools: aws-tools $(GOTESTSUM)
	@tools/setup.sh sites test

$(GOTESTSUM):
	GOBIN=$(@D) go install gotest.tools/gotestsum@$(GOTESTSUM_VERSION)

test-quick: ## Run the tests that need only Go
	go test -short $(TESTFLAGS) $(GO_ONLY)

# Tests with sites run the hub as another process, which the detector would not see.
# The simulation runs its hub in one goroutine, so the detector would only slow it down.
test-race: ## Run the tests that need only Go under the race detector
	@tools/setup.sh race
	CGO_ENABLED=1 go test -race -short -vet=off $(TESTFLAGS) $$(echo "$(GO_ONLY)" | grep -v /simulation)

# In the order in which `make help` lists them. lint.mk uses the tools of aws.mk.
include tools/make/fuzz.mk tools/make/bench.mk tools/make/aws.mk tools/make/lint.mk tools/make/upgrade.mk tools/make/release.mk tools/make/axe.mk tools/make/pot.mk
