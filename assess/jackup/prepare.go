package jackup

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// loggedFrom is the number of readings from which a run is taken to come from a
// logger. A typed log is too short to filter, and each of its rows counts.
const loggedFrom = 100

func loadOf(s Sample) float64 { return s.LoadKN }
func liftOf(s Sample) float64 { return s.LiftMM }

func column(samples []Sample, of func(Sample) float64) []float64 {
	out := make([]float64, len(samples))
	for i, s := range samples {
		out[i] = of(s)
	}
	return out
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func unreadable(s Sample) bool {
	// No jack lifts a million tonnes or a kilometre. The comparison is false for NaN.
	return !(math.Abs(s.LoadKN) < 1e7 && math.Abs(s.LiftMM) < 1e6)
}

// despike is a running median of five, which leaves a steady rise or fall untouched.
func despike(samples []Sample) []Sample {
	out := slices.Clone(samples)
	if len(samples) < loggedFrom {
		return out
	}
	for i := 1; i < len(samples)-1; i++ {
		half := min(2, i, len(samples)-1-i)
		window := samples[i-half : i+half+1]
		out[i] = Sample{median(column(window, loadOf)), median(column(window, liftOf))}
	}
	return out
}

// Split cuts a log into its jack-ups, wherever the jack was let down and pumped up again.
func Split(samples []Sample) [][]Sample {
	var index []int
	var good []Sample
	for i, s := range samples {
		if !unreadable(s) {
			index, good = append(index, i), append(good, s)
		}
	}
	if len(good) == 0 {
		return [][]Sample{samples}
	}
	loads := column(despike(good), loadOf)
	low, span := slices.Min(loads), slices.Max(loads)-slices.Min(loads)
	const minRaised = 3 // fewer readings up there are a slip of the pen, or a spike
	var runs [][]Sample
	start, raised, slack := 0, 0, -1 // slack: the lowest reading since the jack came down
	for i, load := range loads {
		switch {
		case load > low+0.5*span && slack >= 0:
			high := 0
			for _, next := range loads[i:] {
				if next < low+0.15*span || high == minRaised {
					break
				}
				high++
			}
			if high == minRaised {
				runs = append(runs, samples[start:index[slack]+1])
				start, raised, slack = index[slack], 1, -1
			}
		case load > low+0.5*span:
			raised++
		case load < low+0.15*span && raised >= minRaised && (slack < 0 || load < loads[slack]):
			slack = i
		}
	}
	return append(runs, samples[start:])
}

// rest is what the gauges read at one end of a run.
type rest struct {
	Sample
	steady bool    // the load stayed there for several readings
	stepKN float64 // to the next reading
}

// restAt takes the readings in order from one end of the run.
func restAt(samples []Sample, spanKN float64) rest {
	r := rest{Sample: samples[0], stepKN: samples[1].LoadKN - samples[0].LoadKN}
	band := 0.005 * spanKN
	if len(samples) >= loggedFrom {
		steps := make([]float64, 10)
		for i := range steps {
			steps[i] = math.Abs(samples[i+2].LoadKN - 2*samples[i+1].LoadKN + samples[i].LoadKN)
		}
		band = max(band, 3*median(steps))
	}
	n := 1
	for n < len(samples) && math.Abs(samples[n].LoadKN-median(column(samples[:min(n, 9)], loadOf))) <= band {
		n++
	}
	r.Sample = Sample{median(column(samples[:n], loadOf)), median(column(samples[:n], liftOf))}
	if r.steady = n >= 4; r.steady {
		// A slow ramp also stays in the band for a while, and its zero is where it starts.
		if ramp := column(samples[:n], loadOf); stat.Correlation(ramp, indices(n), nil) > 0.9 {
			r.Sample, r.steady = samples[0], false
		}
	}
	return r
}

func indices(n int) []float64 {
	out := make([]float64, n)
	for i := range out {
		out[i] = float64(i)
	}
	return out
}

// zeros is what the gauges read with the jack slack, with the doubt about each.
type zeros struct {
	Sample
	doubt Sample
}

// findZeros reads the gauges' zeros off the ends of the run.
func findZeros(samples []Sample, run Run, notes *findings) zeros {
	loads, lifts := column(despike(samples), loadOf), column(despike(samples), liftOf)
	spanKN, spanMM := slices.Max(loads)-slices.Min(loads), slices.Max(lifts)-slices.Min(lifts)
	backwards := slices.Clone(samples)
	slices.Reverse(backwards)
	first, last := restAt(samples, spanKN), restAt(backwards, spanKN)
	agree := math.Abs(first.LoadKN-last.LoadKN) < 0.03*spanKN
	slack, from := first, samples
	// Friction can hold a lowering jack's reading below its zero, so the start is preferred.
	if !agree && last.LoadKN < first.LoadKN && (last.steady && !first.steady || first.LoadKN-last.LoadKN > 0.15*spanKN || math.Abs(last.LoadKN) < 0.005*spanKN) {
		slack, from = last, backwards
	}

	z := zeros{Sample: slack.Sample}
	share := slack.LoadKN / (slack.LoadKN + spanKN)
	steps := slack.LoadKN / slack.stepKN
	// A typed log that goes 10, 20, 30 bar has left out its zero row.
	firstStep := len(samples) < loggedFrom && slack.stepKN > 0.04*spanKN && steps > 0.5 && math.Abs(steps-math.Round(steps)) < 0.05
	switch {
	case run.ZeroLoadKN != nil:
		z.LoadKN = *run.ZeroLoadKN
	case slack.LoadKN > 0 && (firstStep || share > 0.15 && !(slack.steady && agree)):
		z.LoadKN = 0
		notes.add(GaugeZero, Pass, "The log has no reading with the jack slack (its lowest is %.1f kN), so the load gauge is taken to read true.", slack.LoadKN)
	default:
		if !slack.steady && !agree {
			z.doubt.LoadKN = math.Abs(slack.LoadKN) / 2
		}
		if math.Abs(slack.LoadKN) > 0.01*spanKN {
			notes.add(GaugeZero, Pass, "The load gauge read %.1f kN with the jack slack, which was subtracted.", slack.LoadKN)
		}
	}

	switch held := slack.LoadKN - z.LoadKN; {
	case run.ZeroLiftMM != nil:
		z.LiftMM = *run.ZeroLiftMM
	case held > 0.02*spanKN:
		// The shaft had already risen: follow the first part of the curve back to no load.
		k := slices.IndexFunc(from, func(s Sample) bool { return s.LoadKN > slack.LoadKN+0.3*spanKN })
		if k > 0 {
			back := (from[k].LiftMM - slack.LiftMM) * held / (from[k].LoadKN - slack.LoadKN)
			z.doubt.LiftMM = math.Abs(back) / 2
			if back < 0.25*spanMM {
				z.LiftMM -= back
			}
		}
	case agree:
		shift := last.LiftMM - first.LiftMM
		z.doubt.LiftMM = math.Abs(shift) / 2
		if math.Abs(shift) > max(0.03, 0.1*spanMM) {
			notes.add(DialShifted, Pass, "The dial came back %+.2f mm from where it started: check that its stand is firm.", shift)
		}
	}
	return z
}

// branches cuts the run at its highest lift, and returns each part in order of rising
// lift. It keeps only readings that take the shaft further than it has been: between
// pump strokes and in pauses the shaft stands still, and friction can be anything.
func branches(samples []Sample) (lifting, lowering []Sample, top int) {
	for i, s := range samples {
		if i == 0 || s.LiftMM > samples[top].LiftMM {
			lifting, top = append(lifting, s), i
		}
	}
	lowest := samples[top].LiftMM
	for _, s := range samples[top:] {
		if s.LiftMM < lowest {
			lowering, lowest = append(lowering, s), s.LiftMM
		}
	}
	slices.Reverse(lowering)
	return lifting, lowering, top
}

// thin keeps the readings that change the drawn curve, and finds the top among them.
func thin(samples []Sample, top int) (curve []Sample, newTop int) {
	const most = 600
	if len(samples) <= most {
		return samples, top
	}
	loads, lifts := column(samples, loadOf), column(samples, liftOf)
	spanKN, spanMM := slices.Max(loads)-slices.Min(loads), slices.Max(lifts)-slices.Min(lifts)
	for step := 0.002; ; step *= 1.5 {
		curve = curve[:0]
		for i, s := range samples {
			if i == top {
				newTop = len(curve)
			}
			if i == 0 || i == top || i == len(samples)-1 ||
				math.Abs(s.LoadKN-curve[len(curve)-1].LoadKN) > step*spanKN ||
				math.Abs(s.LiftMM-curve[len(curve)-1].LiftMM) > step*spanMM {
				curve = append(curve, s)
			}
		}
		if len(curve) <= most {
			return curve, newTop
		}
	}
}
