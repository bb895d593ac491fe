# The AWS stack: its tools, build and deployment.

UV_VERSION := 0.13.8
UV := $(TOOLS)/uv-$(UV_VERSION)/bin/uv
SAM_BIN := $(TOOLS)/sam-$(firstword $(shell cksum tools/aws/sam.txt))/bin
AWS_BIN := $(TOOLS)/aws-$(firstword $(shell cksum tools/aws/aws.txt))/bin

# Container images often set this, and sam and aws would then compile themselves at every start.
unexport PYTHONDONTWRITEBYTECODE

AWS_BUILD_DIR ?= .aws-sam/build
AWS_TEMPLATE ?= template.yaml

# Without net/rpc the linker can drop the SDK's unused operations.
LAMBDA_GO := CGO_ENABLED=0 GOFLAGS='-tags=lambda.norpc -ldflags=-s -buildvcs=false'

$(UV):
	@tools/setup.sh python
	python3 -m venv $(dir $(@D))
	$(@D)/pip install --quiet uv==$(UV_VERSION)

$(SAM_BIN)/.installed: REQUIREMENTS := tools/aws/sam.txt
$(AWS_BIN)/.installed: REQUIREMENTS := tools/aws/aws.txt
$(SAM_BIN)/.installed $(AWS_BIN)/.installed: | $(UV)
	$(UV) venv --quiet --clear --no-project --python python3 $(dir $(@D))
	$(UV) pip install --quiet --python $(@D)/python --requirements $(REQUIREMENTS)
	touch $@

.PHONY: aws-tools aws-path aws-build deploy smoke admin-token require-env

##@ AWS

aws-tools: $(SAM_BIN)/.installed $(AWS_BIN)/.installed ## Install sam, cfn-lint, the AWS CLI and the emulators
	@tools/setup.sh arm64

aws-path: $(SAM_BIN)/.installed $(AWS_BIN)/.installed ## Print the folders of those tools, for PATH
	@echo '$(SAM_BIN):$(AWS_BIN)'

# Go runs first because sam hides a compiler's error behind one of its own.
aws-build: $(SAM_BIN)/.installed ## Build the five functions with sam build
	$(LAMBDA_GO) GOOS=linux GOARCH=arm64 go build ./functions/...
	$(LAMBDA_GO) $(SAM_BIN)/sam build --template-file '$(AWS_TEMPLATE)' --base-dir . --build-dir '$(AWS_BUILD_DIR)'

require-env:
	@grep -qxF '[$(ENV).deploy.parameters]' samconfig.toml || \
		{ echo 'Name an environment of samconfig.toml: make $(MAKECMDGOALS) ENV=dev' >&2; exit 2; }

deploy: require-env aws-build $(AWS_BIN)/.installed ## Deploy an environment of samconfig.toml: ENV=dev [PARAMS=Name=value]
	@PATH='$(SAM_BIN):$(AWS_BIN)':"$$PATH" tools/aws/deploy.sh stack '$(ENV)' --template-file '$(AWS_BUILD_DIR)/template.yaml' $(SAMFLAGS) --parameter-overrides $(PARAMS)

smoke: require-env $(AWS_BIN)/.installed ## Check a deployed stack, from its API through every function: ENV=dev
	@PATH='$(AWS_BIN)':"$$PATH" tools/aws/smoke.sh '$(ENV)' $(SMOKE_URL)

admin-token: require-env $(AWS_BIN)/.installed ## Replace a stack's admin token: ENV=dev
	@PATH='$(AWS_BIN)':"$$PATH" tools/aws/deploy.sh token '$(ENV)'
