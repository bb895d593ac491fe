# How long each target runs: make fuzz FUZZTIME=5m. The default is a count of inputs,
# because Go can report the end of a timed run as a failure.
FUZZTIME ?= 3000x
FUZZ_PACKAGES := ./shared/internal/references ./shared/internal/threeway

.PHONY: fuzz mutants
fuzz: ## Fuzz each reference finder, and the merge: [FUZZTIME=5m]
	for package in $(FUZZ_PACKAGES); do \
		targets=$$(go test -list '^Fuzz' $$package | grep '^Fuzz'); \
		for target in $$targets; do \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 10x $$package; \
		done; \
	done

mutants: ## Check that the simulation catches deliberate bugs: [ONLY=forget-the-loser]
	go run ./tools/mutants $(ONLY)
