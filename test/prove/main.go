// Prove draws simulated plants and trials, judges each with the product's own analysis, and counts the verdicts that
// are wrong. docs/proving.md describes the plants, the truth and the counts.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// firstReservedSeed begins the seeds that give the published figures. No one tunes the product on them.
const firstReservedSeed = 3_000_000

var errTargetsMissed = errors.New("the verdict misses its targets")

func main() {
	first := flag.Uint64("first", firstReservedSeed, "the first `SEED`; work on seeds below 100000")
	count := flag.Int("count", 1000, "the number of plants")
	one := flag.Int64("seed", -1, "explain the plant with this `SEED`, instead of counting")
	dir := flag.String("out", "", "with -seed, keep the vessel file and the recording in `DIR`")
	jobs := flag.Int("jobs", runtime.GOMAXPROCS(0), "the number of plants that are tried at once")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	var err error
	switch {
	case flag.NArg() > 0 || *count < 1 || *jobs < 1 || *dir != "" && *one < 0:
		flag.Usage()
		os.Exit(2)
	case *one >= 0:
		err = explain(ctx, os.Stdout, uint64(*one), *dir)
	default:
		err = countAll(ctx, os.Stdout, *first, *count, *jobs)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "prove:", err)
		os.Exit(1)
	}
}

func countAll(ctx context.Context, w io.Writer, first uint64, count, jobs int) error {
	scores, err := scoreAll(ctx, first, count, jobs)
	if err != nil {
		return err
	}
	printScores(w, scores)
	if !sum(scores).meetsTargets() {
		return errTargetsMissed
	}
	return nil
}

// scoreAll returns the scores in the order of their seeds.
func scoreAll(ctx context.Context, first uint64, count, jobs int) ([]score, error) {
	scores := make([]score, count)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	for i := range scores {
		group.Go(func() error {
			e, err := try(ctx, first+uint64(i), "")
			if err == nil {
				scores[i] = e.score()
			}
			return err
		})
	}
	return scores, group.Wait()
}
