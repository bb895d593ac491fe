.PHONY: bench
bench: test-tools ## Measure on real sites: [ONLY=resync,photos] [SMALL=1]
	go test ./e2e/bench -run '^$$' -bench . -benchtime 1x -timeout 1h $(if $(SMALL),-short) -only '$(ONLY)'
