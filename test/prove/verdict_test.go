package main

import (
	"runtime"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// The seeds are among those that the product is tuned on, so this test guards against a relapse. It is no measurement.
func TestTheVerdictHoldsOnAFewDozenPlants(t *testing.T) {
	testenv.Slow(t)
	const plants, leastOfEachStanding = 36, 8
	scores, err := scoreAll(t.Context(), 0, plants, runtime.GOMAXPROCS(0))
	if err != nil {
		t.Fatal(err)
	}
	total := sum(scores)
	if total.standings[sound] < leastOfEachStanding || total.standings[unsound] < leastOfEachStanding {
		t.Errorf("too few plants count: %v", total.standings)
	}
	if total.meetsTargets() {
		return
	}
	for _, s := range scores {
		if s.outcome == wrongPass || s.outcome == falseFail || s.outcome == needlessDoubt {
			t.Errorf("%s: %s; see go run ./test/prove -seed %d", s.outcome, s.cause, s.seed)
		}
	}
}
