# A release. Its version is the one in the header of wordpress/postferry/postferry.php.

.PHONY: release

##@ Release

release: aws-build ## Build every file of a release into dist/release
	rm -rf dist/release
	go build -o bin/ ./tools/release
	CGO_ENABLED=0 GOFLAGS=-trimpath bin/release -stack '$(AWS_BUILD_DIR)'
