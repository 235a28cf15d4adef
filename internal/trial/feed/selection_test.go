package feed_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/trial/feed"
)

func TestASelectionCutsAtTheSample(t *testing.T) {
	const dateS = 1766311200
	between := func(from, to float64) config.TimeRange { return config.TimeRange{FromS: &from, ToS: &to} }
	for name, c := range map[string]struct {
		startS, offsetS float64 // of the file, and of the times asked for
	}{"own clock": {100, 100}, "dated": {dateS, dateS}, "dated, from the first sample": {dateS, 0}} {
		dir := t.TempDir()
		paths := []string{testenv.WriteFile(t, dir, "a", table("time,stress", c.startS)), testenv.WriteFile(t, dir, "b", table("time,stress", c.startS+2))}
		f, err := feed.Open(paths, []monitor.Input{{ID: "stress", Signal: &config.Signal{Scale: 1}}}, ingest.Options{})
		if err != nil {
			t.Fatal(err)
		}
		at := c.offsetS
		f.Select(feed.Selection{Within: between(at+0.25, at+2.95), Without: []config.TimeRange{between(at+1.85, at+2.25), between(at+0.45, at+1.05), between(at+0.95, at+1.55)}})
		var got []string
		err = f.Each(t.Context(), func(item feed.Item) error {
			for _, value := range item.Block.Values {
				got = append(got, fmt.Sprintf("%.1f", value-c.startS))
			}
			if item.Cut {
				got = append(got, "cut")
			}
			return nil
		})
		f.Close()
		if text := strings.Join(got, " "); err != nil || text != "0.3 0.4 cut 1.6 1.7 1.8 cut 2.3 2.4 2.5 2.6 2.7 2.8 2.9" {
			t.Errorf("%s: %s %v", name, text, err)
		}
	}
}
