package jackup

import (
	"math"
	"slices"
)

// loggedFrom is the number of readings from which a run is taken to come from a logger. It is chosen well above the two
// dozen rows that a fitter types. A typed log is too short to filter, and each of its rows counts.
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

// A reading beyond these values is a logger's error code or damaged data. They are chosen to be absurd: no jack lifts a
// million tonnes, and no shaft rises a kilometre.
const (
	absurdLoadKN = 1e7
	absurdLiftMM = 1e6
)

func unreadable(s Sample) bool {
	// The comparison is false for NaN.
	return !(math.Abs(s.LoadKN) < absurdLoadKN && math.Abs(s.LiftMM) < absurdLiftMM)
}

// despike is a running median of five, which leaves a steady rise or fall untouched.
func despike(samples []Sample) []Sample {
	out := slices.Clone(samples)
	if len(samples) < loggedFrom {
		return out
	}
	for i := 1; i < len(samples)-1; i++ {
		half := min(2, i, len(samples)-1-i)
		var loads, lifts [5]float64
		for k, s := range samples[i-half : i+half+1] {
			loads[k], lifts[k] = s.LoadKN, s.LiftMM
		}
		slices.Sort(loads[:2*half+1])
		slices.Sort(lifts[:2*half+1])
		out[i] = Sample{loads[half], lifts[half]}
	}
	return out
}

// swingShare is the share of its range that the lift must travel back for a turn to count. It is chosen to be far more
// than the shaft sinks between two pump strokes.
const swingShare = 0.25

// swings counts the times that the lift changes its direction.
func swings(samples []Sample) int {
	least := swingShare * spread(column(samples, liftOf))
	count, direction, extreme := 0, 1.0, samples[0].LiftMM
	for _, s := range samples {
		if moved := direction * (s.LiftMM - extreme); moved > 0 {
			extreme = s.LiftMM
		} else if -moved > least {
			count, direction, extreme = count+1, -direction, s.LiftMM
		}
	}
	return count
}

// spikeShare is the share of a gauge's range by which a typed row must lie outside both of its neighbours to be
// dropped. It is chosen to be several of the steps that a fitter takes.
const spikeShare = 0.3

// withoutSpikes drops a typed row with a slipped decimal point: one gauge is far from
// both neighbours while the other carries on between them.
func withoutSpikes(rows []Sample) []Sample {
	if len(rows) >= loggedFrom {
		return rows
	}
	outside := func(i int, of func(Sample) float64) float64 {
		before, v, after := of(rows[i-1]), of(rows[i]), of(rows[i+1])
		return max(v-max(before, after), min(before, after)-v)
	}
	spike := func(i int, of, other func(Sample) float64) bool {
		return outside(i, other) < 0 && outside(i, of) > spikeShare*spread(slices.Delete(column(rows, of), i, i+1))
	}
	var out []Sample
	for i, row := range rows {
		if i == 0 || i == len(rows)-1 || !spike(i, loadOf, liftOf) && !spike(i, liftOf, loadOf) {
			out = append(out, row)
		}
	}
	return out
}

func spread(values []float64) float64 { return slices.Max(values) - slices.Min(values) }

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
	const most = 300
	samples = slices.Clone(samples)
	for i, s := range samples { // Rounding keeps a stored curve small, and no gauge has more digits.
		samples[i] = Sample{math.Round(s.LoadKN*1e3) / 1e3, math.Round(s.LiftMM*1e4) / 1e4}
	}
	if len(samples) <= most {
		return samples, top
	}
	spanKN, spanMM := spread(column(samples, loadOf)), spread(column(samples, liftOf))
	for step := 0.002; ; step *= 1.3 {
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
