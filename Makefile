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
SITE_TESTS := /e2e(/|$$)|/internal/testutil/wpsite

export TOOLS
export AWS_EC2_METADATA_DISABLED := true
export SAM_CLI_TELEMETRY := 0

.PHONY: help setup build bin/postferry dist/postferry.zip demo test test-quick clean

##@ Build and try

help: ## List these commands
	@awk -F':.*## ' '/^##@ / { printf "\n%s\n", substr($$0, 5) } /^[a-z0-9-]+:.*## / { printf "  make %-14s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

setup: ## Install the system packages that are missing
	@tools/setup.sh sites test lint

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
	go test -count=1 -timeout 30m $(TESTFLAGS) $(PKG)
ifeq ($(PKG)$(TESTFLAGS),./...)
	$(MAKE) --no-print-directory fuzz
endif

.PHONY: test-tools
test-tools: aws-tools
	@tools/setup.sh sites test

test-quick: ## Run the tests that need only Go
	go test -short $(TESTFLAGS) $$(go list -f '{{.ImportPath}} {{.TestImports}} {{.XTestImports}}' ./... | grep -vE '$(SITE_TESTS)' | cut -d' ' -f1)

# In the order in which `make help` lists them. lint.mk uses the tools of aws.mk.
include tools/make/fuzz.mk tools/make/bench.mk tools/make/aws.mk tools/make/lint.mk
