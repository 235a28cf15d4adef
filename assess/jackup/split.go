package jackup

import (
	"math"
	"slices"
)

// These values say when the jack is up and when it is down. They are the project's own choices.
const (
	// raisedShare is the share of the log's range of load above which the jack is up. It is small, because at one shaft
	// angle a bearing may carry almost nothing.
	raisedShare = 0.05
	// slackShare is the share of a run's own highest load below which the jack is down again. No pump stroke comes
	// near it.
	slackShare = 0.15
	// minRaised is the number of readings with the jack up that make a run. Fewer may be a typing error or a spike.
	minRaised = 3
)

// Split cuts a log into its jack-ups, wherever the jack was let down and pumped up again. The readings at rest between
// two runs belong to both.
//
// Only the load decides where a run ends, since the dial may be zeroed or moved between runs.
func Split(samples []Sample) [][]Sample {
	var index []int
	var good []Sample
	for i, s := range samples {
		if !unreadable(s) {
			index, good = append(index, i), append(good, s)
		}
	}
	if len(good) < 2*minRaised {
		return [][]Sample{samples}
	}
	smooth := despike(good)
	for i, s := range good {
		if math.Abs(s.LiftMM-smooth[i].LiftMM) > dialStepMM { // What both gauges show is no spike, but a short rest.
			smooth[i] = s
		}
	}
	loads := column(smooth, loadOf)
	sorted := slices.Sorted(slices.Values(loads))
	spanKN := sorted[len(sorted)-minRaised] - sorted[0]
	bandKN := restBandKN(good, spanKN)
	peaks := slices.DeleteFunc(findPeaks(loads, sorted[0], spanKN), func(p peak) bool {
		// A low peak that did not lift the shaft is a preload, or a test of the pump.
		return loads[p.top]-sorted[0] < spanKN/2 && min(
			math.Abs(smooth[p.top].LiftMM-smooth[p.from].LiftMM), math.Abs(smooth[p.top].LiftMM-smooth[p.to].LiftMM)) < leastLiftMM
	})
	var runs [][]Sample
	start := 0
	for i := 1; i < len(peaks); i++ {
		from, between := peaks[i-1].to, loads[peaks[i-1].to:peaks[i].from+1]
		slackKN := slices.Min(between) + bandKN
		first, last := 0, len(between)-1
		for between[first] > slackKN {
			first++
		}
		for between[last] > slackKN {
			last--
		}
		runs, start = append(runs, samples[start:index[from+last]+1]), index[from+first]
	}
	return append(runs, samples[start:])
}

// peak is one rise and fall of the load, as indices: the lowest reading before it, its highest, and the first at which
// the jack is down again.
type peak struct{ from, top, to int }

func findPeaks(loads []float64, restKN, spanKN float64) (peaks []peak) {
	p, raised := peak{}, 0
	for i, loadKN := range loads {
		switch up := raised >= minRaised; {
		case up && loadKN-restKN < max(slackShare*(loads[p.top]-restKN), raisedShare*spanKN/2):
			p.to = i
			peaks, p, raised = append(peaks, p), peak{from: i, top: i}, 0
		case up || loadKN-loads[p.from] > raisedShare*spanKN:
			if raised++; raised == 1 || loadKN > loads[p.top] {
				p.top = i
			}
		default:
			if raised = 0; loadKN <= loads[p.from] {
				p.from = i
			}
		}
	}
	if raised >= minRaised {
		p.to = len(loads) - 1
		peaks = append(peaks, p)
	}
	return peaks
}
