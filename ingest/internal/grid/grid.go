// Package grid finds the even sampling behind rounded time stamps, and the gaps in it.
//
// Stamps count as even only when rounding explains their scatter. Any other scatter may be the
// measurement itself, as with a logic analyser's transitions, and is left alone.
package grid

import "math"

// Run is a stretch of samples, from index From up to but excluding To.
type Run struct {
	From, To int
	StartNs  int64
	RateHz   float64 // 0 if they are irregular
}

// Clock follows one time column through a file. The zero value is ready for use.
type Clock struct {
	// NominalHz, if set, is the rate that the user vouches for. Jitter about it is then evened out.
	NominalHz float64

	fit fit
	// The next sample is expected count periods after anchorNs.
	anchorNs, count int64
}

// A batch whose runs are shorter than this on average is irregular.
const shortestRun = 16

// Split cuts the next stamps, which must not decrease, into runs. It reuses the slice it is given.
func (c *Clock) Split(runs []Run, stampsNs []int64) []Run {
	runs = runs[:0]
	for from := 0; from < len(stampsNs); from = runs[len(runs)-1].To {
		found := c.even(stampsNs[from:])
		if len(found) == 0 {
			found = c.untilChange(stampsNs[from:], len(runs) < maxChanges)
		}
		for _, r := range found {
			r.From, r.To = r.From+from, r.To+from
			runs = append(runs, r)
		}
	}
	return runs
}

// maxChanges bounds the work on stamps that keep changing their grid.
const maxChanges = 64

// untilChange returns the stamps that still lie on the known grid, or else all as irregular.
func (c *Clock) untilChange(stampsNs []int64, search bool) []Run {
	if c.fit.rateHz > 0 && search {
		if n, _, _ := stretch(stampsNs, 1e9/c.fit.rateHz, c.fit.bandNs); n >= shortestRun {
			return c.follow(stampsNs[:n])
		}
	}
	c.count = 0
	return []Run{{To: len(stampsNs), StartNs: stampsNs[0]}}
}

// even returns the runs of the one grid that suits all the stamps best, if any does.
func (c *Clock) even(stampsNs []int64) []Run {
	known := *c
	runs := c.follow(stampsNs)
	if len(runs) == 1 || len(runs) > 0 && len(stampsNs) < 4*shortestRun {
		return runs
	}
	// The rate, or the rounding, may have changed. Gaps alone leave the known grid in place.
	for _, f := range candidates(stampsNs, c.NominalHz, known.fit.rateHz) {
		trial := known
		if trial.fit = f; f.rateHz != known.fit.rateHz {
			trial.count = 0
		}
		if other := trial.follow(stampsNs); len(other) > 0 && (len(runs) == 0 || len(other)+2 < len(runs)) {
			*c, runs = trial, other
		}
	}
	if len(runs) == 0 {
		*c = known
	}
	return runs
}

// follow cuts the stamps into runs on the present grid, or returns none if they do not lie on it.
func (c *Clock) follow(stampsNs []int64) (runs []Run) {
	if c.fit.rateHz == 0 {
		return runs
	}
	periodNs := 1e9 / c.fit.rateHz
	most := max(len(stampsNs)/shortestRun, 1)
	if len(stampsNs) >= 8 {
		most++
	}
	for from := 0; from < len(stampsNs); {
		if len(runs) == most {
			return nil
		}
		n, low, high := stretch(stampsNs[from:], periodNs, c.fit.bandNs)
		runs = append(runs, Run{from, from + n, c.place(stampsNs[from], n, low, high), c.fit.rateHz})
		from += n
	}
	return runs
}

// stretch counts the stamps that stay within a band about an even grid through the first,
// and returns their lowest and highest deviation from it.
func stretch(stampsNs []int64, periodNs, bandNs float64) (n int, low, high float64) {
	first, periods := stampsNs[0], 0.0 // counting in a float is quicker than converting i
	for i, ns := range stampsNs {
		off := float64(ns-first) - periods*periodNs
		switch periods++; {
		case off > high:
			if off-low > bandNs {
				return i, low, high
			}
			high = off
		case off < low:
			if high-off > bandNs {
				return i, low, high
			}
			low = off
		}
	}
	return len(stampsNs), low, high
}

// place returns the start of a run: where the last one ended if the stamps allow it, as near to that
// as they allow if the clock has drifted, and at the run's own first stamp after a gap.
func (c *Clock) place(firstNs int64, n int, low, high float64) int64 {
	periodNs := 1e9 / c.fit.rateHz
	expectedNs := c.anchorNs + int64(math.Round(float64(c.count)*periodNs))
	off := float64(expectedNs - firstNs)
	allowed := min(max(off, min(low, high-c.fit.scatterNs)), max(high, low+c.fit.scatterNs))
	switch {
	case c.count == 0 || math.Abs(allowed-off) > periodNs/4:
		c.anchorNs, c.count = firstNs, 0
	case math.Abs(allowed-off) > 1:
		c.anchorNs, c.count = firstNs+int64(math.Round(allowed)), 0
	default:
		c.count += int64(n)
		return expectedNs
	}
	c.count = int64(n)
	return c.anchorNs
}
