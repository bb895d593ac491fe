# What e2e/upgrade compares Go APIs with.

APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF := $(TOOLS)/apidiff-$(APIDIFF_VERSION)/apidiff

$(APIDIFF):
	GOBIN=$(@D) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

test-tools: $(APIDIFF)

.PHONY: apidiff-path
apidiff-path: $(APIDIFF)
	@echo '$(APIDIFF)'
