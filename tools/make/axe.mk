# axe-core, with which the browser tests check that the screens are accessible.

AXE_TOOLS := $(TOOLS)/axe-$(firstword $(shell cksum tools/axe/package-lock.json))
AXE := $(AXE_TOOLS)/node_modules/axe-core/axe.min.js

$(AXE):
	@tools/setup.sh npm
	mkdir -p $(AXE_TOOLS)
	cp tools/axe/package.json tools/axe/package-lock.json $(AXE_TOOLS)
	cd $(AXE_TOOLS) && npm ci --ignore-scripts --no-audit --no-fund

test-tools: $(AXE)

.PHONY: axe-path
axe-path: $(AXE)
	@echo '$(AXE)'
