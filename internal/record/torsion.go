package record

import (
	"math"
	"slices"
	"strconv"
)

// The kinds of torsional results.
const (
	KindTrend   Kind = "trend"
	KindSpeed   Kind = "speed"
	KindPassage Kind = "passage"
)

// Trend is one section's spectrum window, or several merged over the trend interval. A merged
// one is the window with the highest stress, with the largest amplitude that each order reached.
// The last cycles before a stop or a fault may fill no window. They make a Trend with no Orders.
type Trend struct {
	Time          Time     `json:"time"` // the middle of the window
	Shaft         string   `json:"shaft"`
	Section       string   `json:"section"`
	RPM           float64  `json:"rpm"` // of the shaft, by magnitude
	Astern        bool     `json:"astern,omitempty"`
	StressMPa     float64  `json:"stress_mpa"`         // of the worst cycle
	PeakRPM       float64  `json:"peak_rpm,omitempty"` // that cycle's own speed, at which it was judged
	MeanStressMPa float64  `json:"mean_stress_mpa,omitzero"`
	Tau1MPa       *float64 `json:"tau1_mpa"`
	Tau2MPa       *float64 `json:"tau2_mpa"`
	TorqueKNm     float64  `json:"torque_knm,omitzero"`
	PowerKW       float64  `json:"power_kw,omitzero"`
	Orders        []Order  `json:"orders"` // ascending; one that the sample rate cannot resolve is absent
	// Unresolved: the sample rate is too low for the rules' top order, so StressMPa may be too low.
	Unresolved bool `json:"unresolved,omitempty"`
	// Inferred: worked out from another sensor through the mass-elastic model.
	Inferred bool `json:"inferred,omitempty"`
	// NoMean: it is inferred, or from a twist with no zero, so MeanStressMPa, TorqueKNm and PowerKW do not exist.
	NoMean bool `json:"no_mean,omitempty"`
	// Judged is the monitor's judgement of every cycle since the record before, and Spectra are the windows
	// that were merged. A live window, and a record of the first release, have neither.
	Judged  Judgement  `json:"judged,omitempty"`
	Spectra []Spectrum `json:"spectra,omitempty"`
}

// Order is the peak amplitude of one order. The stress is StressMPa·cos(Order·θ + PhaseDeg),
// with θ the shaft angle since the speed signal last started.
type Order struct {
	Order     float64 `json:"order"`
	StressMPa float64 `json:"stress_mpa"`
	PhaseDeg  float64 `json:"phase_deg"`
}

// OrderName is an order as a JSON key or an InfluxDB tag: "0.5", "6".
func OrderName(order float64) string { return strconv.FormatFloat(order, 'f', -1, 64) }

// Head implements Record.
func (t Trend) Head() Head { return Head{KindTrend, t.Shaft + "/" + t.Section, t.Time} }

// Score implements Periodic: the record with the cycle nearest the limit that applied to it is kept.
// A record of the first release does not say which limit applied, and is ranked by the lower one.
func (t Trend) Score() float64 {
	if worst, found := t.Judged.Worst(); found {
		return worst.Score()
	}
	for _, limit := range []*float64{t.Tau1MPa, t.Tau2MPa} {
		if limit != nil && *limit > 0 {
			return t.StressMPa / *limit
		}
	}
	return t.StressMPa * noLimitScale
}

// Stored returns the trend as the store keeps it. Its orders lose the digits that no sensor could give,
// which would take half of the room. InfluxDB gets every digit.
func (t Trend) Stored() Trend {
	t.Orders = slices.Clone(t.Orders)
	for i, o := range t.Orders {
		// Adding zero turns −0 into 0, which has a shorter packed form.
		t.Orders[i].StressMPa, t.Orders[i].PhaseDeg = Rounded(o.StressMPa), math.Round(o.PhaseDeg*100)/100+0
	}
	return t
}

// Summary implements Summarised: of all the cycles, a roll-up keeps the one that gave the score.
func (t Trend) Summary() Record {
	worst, found := t.Judged.Worst()
	if t.Judged, t.Spectra = nil, nil; found {
		t.Judged.Add(worst)
	}
	return t
}

// Points implements Record. Cycles that filled no window give a point only if they broke a limit.
func (t Trend) Points() []Point {
	worst, judged := t.Judged.Worst()
	if judged && len(t.Spectra) == 0 && !worst.Stands().Fails() {
		return nil
	}
	torsion := NewPoint("torsion", t.Time).Tag("section", t.Section).Tag("shaft", t.Shaft).
		Float("rpm", t.RPM).Float("stress_mpa", t.StressMPa).Optional("peak_rpm", Optional(t.PeakRPM)).
		Optional("tau1_mpa", t.Tau1MPa).Optional("tau2_mpa", t.Tau2MPa)
	if _, limitMPa := worst.Running().Limit(); limitMPa > 0 {
		torsion = torsion.Float("share_of_limit", worst.Score())
	}
	if t.Unresolved {
		torsion = torsion.Bool("unresolved", true)
	}
	if t.Inferred {
		torsion = torsion.Bool("inferred", true)
	}
	if !t.NoMean {
		torsion = torsion.Float("mean_stress_mpa", t.MeanStressMPa).Float("torque_knm", t.TorqueKNm).Float("power_kw", t.PowerKW)
	}
	points := append(make([]Point, 0, 1+len(t.Orders)), torsion)
	for _, o := range t.Orders {
		points = append(points, NewPoint("order", t.Time).
			Tag("order", OrderName(o.Order)).Tag("section", t.Section).Tag("shaft", t.Shaft).
			Float("stress_mpa", o.StressMPa).Float("rpm", t.RPM).Float("phase_deg", o.PhaseDeg))
	}
	return points
}

// Speed is a shaft's speed, once a trend interval while it turns and once a minute while it
// stands. It tells a stopped shaft from missing data.
type Speed struct {
	Time   Time    `json:"time"`
	Shaft  string  `json:"shaft"`
	RPM    float64 `json:"rpm"`
	Astern bool    `json:"astern,omitempty"`
}

// Head implements Record.
func (s Speed) Head() Head { return Head{KindSpeed, s.Shaft, s.Time} }

// Score implements Periodic: the highest speed is kept.
func (s Speed) Score() float64 { return s.RPM }

// Points implements Record.
func (s Speed) Points() []Point {
	return []Point{NewPoint("speed", s.Time).Tag("shaft", s.Shaft).Float("rpm", s.RPM).Bool("astern", s.Astern)}
}

// Passage is one way through a barred range, from one edge to the other.
type Passage struct {
	Time      Time    `json:"time"` // of entering
	Shaft     string  `json:"shaft"`
	Direction string  `json:"direction"` // up or down
	FromRPM   float64 `json:"from_rpm"`  // the range's lower edge
	ToRPM     float64 `json:"to_rpm"`
	DurationS float64 `json:"duration_s"`
	// PeakStressMPa is the worst cycle of any section; nil if none had good data.
	PeakStressMPa *float64 `json:"peak_stress_mpa"`
	Section       string   `json:"section,omitempty"` // where the peak was
	// Incomplete: some cycles had no usable stress, so the true peak may be higher.
	Incomplete bool `json:"incomplete,omitempty"`
}

// Head implements Record.
func (p Passage) Head() Head { return Head{KindPassage, p.Shaft, p.Time} }

// Points implements Record.
func (p Passage) Points() []Point {
	return []Point{NewPoint("passage", p.Time).Tag("direction", p.Direction).Tag("shaft", p.Shaft).
		Float("duration_s", p.DurationS).Optional("peak_stress_mpa", p.PeakStressMPa).
		Float("from_rpm", p.FromRPM).Float("to_rpm", p.ToRPM).Bool("incomplete", p.Incomplete)}
}
