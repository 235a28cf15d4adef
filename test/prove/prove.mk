# The proving ground. The Makefile includes this file.

.PHONY: prove

prove: ## Count wrong verdicts on 1,000 simulated plants; while you work, add PROVE='-first 0 -count 200'
	go run ./test/prove $(PROVE)
