# How long each fuzz target runs: make fuzz FUZZTIME=5m
FUZZTIME ?= 3s
FUZZ_PACKAGE := ./shared/internal/document

.PHONY: fuzz
fuzz: ## Fuzz each reference finder briefly
	targets=$$(go test -list '^Fuzz' $(FUZZ_PACKAGE) | grep '^Fuzz'); \
	for target in $$targets; do \
		go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 10x $(FUZZ_PACKAGE); \
	done
