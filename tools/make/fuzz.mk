# How long each target runs: make fuzz FUZZTIME=5m. The default is a count of inputs,
# because Go can report the end of a timed run as a failure.
FUZZTIME ?= 3000x
FUZZ_PACKAGE := ./shared/internal/references

.PHONY: fuzz
fuzz: ## Fuzz each reference finder: [FUZZTIME=5m]
	targets=$$(go test -list '^Fuzz' $(FUZZ_PACKAGE) | grep '^Fuzz'); \
	for target in $$targets; do \
		go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 10x $(FUZZ_PACKAGE); \
	done
