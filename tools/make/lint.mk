# The linters. Narrow one with: make lint-go PKG=./shared/..., or make lint-php FILES=path

GOLANGCI_LINT_VERSION := v2.15.0
NOVERIFY_VERSION := v0.5.5

GOLANGCI_LINT := $(TOOLS)/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
NOVERIFY := $(TOOLS)/noverify-$(NOVERIFY_VERSION)/noverify
NODE_TOOLS := $(TOOLS)/node-$(firstword $(shell cksum tools/lint/package-lock.json))
ESLINT := $(NODE_TOOLS)/node_modules/.bin/eslint
SEMGREP_BIN := $(TOOLS)/semgrep-$(firstword $(shell cksum tools/lint/semgrep.txt))/bin

PLUGIN := wordpress/postferry

# Against WordPress's style, which asks for array() and exit.
NOVERIFY_OFF := arraySyntax,useExitOrDie
# Rejects array<string, mixed> as the documented type of an array.
NOVERIFY_OFF := $(NOVERIFY_OFF),funcParamTypeMissMatch
# These see no guard such as `$post && $post->ID`, and so report correct code.
NOVERIFY_OFF := $(NOVERIFY_OFF),notSafeCall,notNullSafetyPropertyFetch,notNullSafetyFunctionCall,notNullSafetyVariable
NOVERIFY_OFF := $(NOVERIFY_OFF),notNullSafetyStaticFunctionCall,notNullSafetyFunctionArgumentVariable
NOVERIFY_OFF := $(NOVERIFY_OFF),notNullSafetyFunctionArgumentArrayDimFetch,notNullSafetyFunctionArgumentPropertyFetch
NOVERIFY_OFF := $(NOVERIFY_OFF),notNullSafetyFunctionArgumentFunctionCall,notNullSafetyFunctionArgumentStaticFunctionCall

$(NOVERIFY):
	GOBIN=$(@D) go install github.com/VKCOM/noverify@$(NOVERIFY_VERSION)

$(GOLANGCI_LINT):
	GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

$(ESLINT): | lint-packages
	mkdir -p $(NODE_TOOLS)
	cp tools/lint/package.json tools/lint/package-lock.json $(NODE_TOOLS)
	cd $(NODE_TOOLS) && npm ci --ignore-scripts --no-audit --no-fund

$(SEMGREP_BIN)/.installed: | $(UV)
	$(UV) venv --quiet --clear --no-project --python python3 $(dir $(@D))
	$(UV) pip install --quiet --python $(@D)/python --requirements tools/lint/semgrep.txt
	touch $@

.PHONY: lint lint-tools lint-packages lint-go lint-php lint-noverify lint-taint lint-js lint-aws

##@ Lint

lint: lint-go lint-php lint-noverify lint-taint lint-js lint-aws ## Run every linter

lint-tools: $(GOLANGCI_LINT) $(NOVERIFY) $(ESLINT) $(SEMGREP_BIN)/.installed

lint-packages:
	@tools/setup.sh sites lint

lint-go: $(GOLANGCI_LINT) ## Run go vet and golangci-lint: [PKG=./shared/...]
	go vet $(PKG)
	$(GOLANGCI_LINT) run $(PKG)

lint-php: lint-packages ## Run phpcs on all PHP, or some: [FILES=path]
	phpcs $(FILES)

# NoVerify only logs a file that it cannot parse, such as one with PHP 8 syntax. awk makes that a failure.
lint-noverify: $(NOVERIFY) lint-packages ## Run NoVerify on the plugin
	$(NOVERIFY) check --php7 --exclude-checks $(NOVERIFY_OFF) --unused-var-regex '^(_|ignored)$$' \
		--cache-dir $(dir $(NOVERIFY))cache \
		--index-only-files '$(or $(WP_CORE),/usr/share/wordpress),tools/lint/stubs' $(PLUGIN) 2>&1 | \
		awk -v plugin=$(PLUGIN) '/Failed parsing/ { if (!index($$0, plugin)) next; failed = 1 } { print } END { exit failed }'

lint-taint: $(SEMGREP_BIN)/.installed ## Look for unescaped output and unprepared SQL: [FILES=path]
	PATH=$(SEMGREP_BIN):$$PATH semgrep scan --config tools/lint/semgrep.yml --metrics off --disable-version-check \
		--timeout 0 --quiet --error --emacs $(or $(FILES),$(PLUGIN))

lint-js: $(ESLINT) ## Run ESLint and TypeScript's checker on the plugin's and the console's scripts
	NODE_PATH=$(NODE_TOOLS)/node_modules $(ESLINT) --config tools/lint/eslint.config.cjs --max-warnings 0 $(PLUGIN) shared/internal/httpapi/console/assets
	$(NODE_TOOLS)/node_modules/.bin/tsc --project tools/lint --typeRoots $(NODE_TOOLS)/node_modules/@types --types react

lint-aws: $(SAM_BIN)/.installed ## Run cfn-lint and sam validate on the template
	$(SAM_BIN)/cfn-lint template.yaml
	$(SAM_BIN)/sam validate --lint --region us-east-1
