package record

import (
	"iter"
	"math"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
)

// KindUnjudged is the kind of Unjudged.
const KindUnjudged Kind = "unjudged"

// Manner is what the cycles of one Stretch have in common.
type Manner struct {
	Standing  string `json:"standing"` // as StandingName gives it
	Condition string `json:"condition"`
	Barred    bool   `json:"barred,omitempty"`
	Transient bool   `json:"transient,omitempty"`
	Astern    bool   `json:"astern,omitempty"`
	// Tau2Ratio is that of torsion.Running. It is kept only where it gave the limit.
	Tau2Ratio float64 `json:"tau2_ratio,omitzero"`
	// TopOrder is the highest order that the sample rate resolved. It is kept only if the rules need a higher one.
	TopOrder float64 `json:"top_order,omitzero"`
}

// Judged is one working cycle as the monitor judged it, with the limits that were in force then.
type Judged struct {
	Manner
	From, Until Time
	// First says that it does not continue a good cycle: it follows a start, or bad or missing data.
	First                   bool
	RPM, StressMPa, MeanMPa float64
	// Tau1MPa and Tau2MPa are the limits at the cycle's own speed. A limit of 0 does not exist there.
	Tau1MPa, Tau2MPa float64
}

// Time returns the middle of the cycle.
func (j Judged) Time() Time { return j.From + (j.Until-j.From)/2 }

// Running returns what decided the cycle's limit.
func (j Judged) Running() torsion.Running {
	return torsion.Running{Tau1MPa: j.Tau1MPa, Tau2MPa: j.Tau2MPa, Barred: j.Barred, Transient: j.Transient, Tau2Ratio: j.Tau2Ratio}
}

// Stands returns the standing that the cycle was given. One that this release does not know is Unjudged.
func (j Judged) Stands() torsion.Standing {
	for standing := torsion.Within; standing <= torsion.OverTau2; standing++ {
		if StandingName(standing) == j.Standing {
			return standing
		}
	}
	return torsion.Unjudged
}

// noLimitScale turns a stress in MPa into a score below that of any cycle that has a limit.
const noLimitScale = 1e-6

// Score ranks cycles. It is the stress as a share of the limit that applied.
func (j Judged) Score() float64 {
	if _, limitMPa := j.Running().Limit(); limitMPa > 0 {
		return j.StressMPa / limitMPa
	}
	return j.StressMPa * noLimitScale
}

// Stretch is working cycles that follow one another and were judged in the same manner. Each list
// has one value for each cycle. The cycles' times are left out, because they follow from the speeds.
type Stretch struct {
	From  Time `json:"from"`
	Until Time `json:"until"`
	First bool `json:"first,omitempty"` // of its first cycle
	Manner
	RPM       []float64 `json:"rpm"`
	StressMPa []float64 `json:"stress_mpa"`
	MeanMPa   []float64 `json:"mean_mpa"`
	Tau1MPa   []float64 `json:"tau1_mpa"`
	Tau2MPa   []float64 `json:"tau2_mpa"`
}

// Judgement is good working cycles in the order of time.
type Judgement []Stretch

// Rounded drops the digits of a stress that no sensor could give, to keep records small. A speed
// is never rounded: a shaft is often held on a round figure, where a range or a bin has its edge.
func Rounded(value float64) float64 { return math.Round(value*1e4) / 1e4 }

// Add appends a cycle.
func (all *Judgement) Add(j Judged) {
	if n := len(*all); n == 0 || j.First || (*all)[n-1].Manner != j.Manner || (*all)[n-1].Until != j.From {
		*all = append(*all, Stretch{From: j.From, First: j.First, Manner: j.Manner})
	}
	s := &(*all)[len(*all)-1]
	s.Until = j.Until
	s.RPM, s.StressMPa, s.MeanMPa = append(s.RPM, j.RPM), append(s.StressMPa, Rounded(j.StressMPa)), append(s.MeanMPa, Rounded(j.MeanMPa))
	s.Tau1MPa, s.Tau2MPa = append(s.Tau1MPa, Rounded(j.Tau1MPa)), append(s.Tau2MPa, Rounded(j.Tau2MPa))
}

// Cycles yields every cycle.
func (all Judgement) Cycles() iter.Seq[Judged] {
	return func(yield func(Judged) bool) {
		for _, s := range all {
			// A cycle's length is inversely proportional to its speed.
			var total, passed float64
			for _, rpm := range s.RPM {
				total += 1 / rpm
			}
			j := Judged{Manner: s.Manner, Until: s.From}
			for i := range min(len(s.RPM), len(s.StressMPa), len(s.MeanMPa), len(s.Tau1MPa), len(s.Tau2MPa)) {
				passed += 1 / s.RPM[i]
				j.From, j.Until, j.First = j.Until, s.From+Time(math.Round(passed/total*float64(s.Until-s.From))), s.First && i == 0
				j.RPM, j.StressMPa, j.MeanMPa, j.Tau1MPa, j.Tau2MPa = s.RPM[i], s.StressMPa[i], s.MeanMPa[i], s.Tau1MPa[i], s.Tau2MPa[i]
				if !yield(j) {
					return
				}
			}
		}
	}
}

// Worst returns the first of the cycles with the highest score, and whether there is any cycle.
func (all Judgement) Worst() (worst Judged, found bool) {
	for j := range all.Cycles() {
		if !found || j.Score() > worst.Score() {
			worst, found = j, true
		}
	}
	return worst, found
}

// Fails tells whether any cycle broke the limit that applied to it.
func (all Judgement) Fails() bool {
	worst, _ := all.Worst()
	return worst.Stands().Fails()
}

// Spectrum is one of the windows that a Trend was made from.
type Spectrum struct {
	From  Time `json:"from"`
	Until Time `json:"until"`
	// The rest is left out if the Trend has no other window, because it then has these values itself.
	RPM       float64   `json:"rpm,omitzero"`
	StressMPa float64   `json:"stress_mpa,omitzero"`
	MeanMPa   float64   `json:"mean_mpa,omitzero"`
	OrdersMPa []float64 `json:"orders_mpa,omitempty"` // in the order of the Trend's Orders
}

// UnjudgedSpan is the time after which an Unjudged record is closed, and another begins.
const UnjudgedSpan = time.Minute

// Unjudged is a run of a section's working cycles that could not be judged, all for one cause.
type Unjudged struct {
	Time      Time    `json:"time"`
	Until     Time    `json:"until"`
	Shaft     string  `json:"shaft"`
	Section   string  `json:"section"`
	Condition string  `json:"condition"`
	Cause     string  `json:"cause"`
	Cycles    int64   `json:"cycles"`
	FromRPM   float64 `json:"from_rpm"` // the lowest speed
	ToRPM     float64 `json:"to_rpm"`   // the highest speed
}

// Head implements Record.
func (u Unjudged) Head() Head { return Head{KindUnjudged, u.Shaft + "/" + u.Section, u.Time} }

// Points implements Record. InfluxDB has the faults themselves, as Quality.
func (Unjudged) Points() []Point { return nil }
