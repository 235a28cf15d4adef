package record

import (
	"math"
	"slices"
	"time"
)

// KindResonance is the kind of Resonance.
const KindResonance Kind = "resonance"

// The alarms on the state of the engine and its line.
const (
	Misfire        AlarmKind = "misfire"
	ResonanceShift AlarmKind = "resonance_shift"
)

// Resonance is a critical speed as one passage showed it in one section.
type Resonance struct {
	Time         Time    `json:"time"` // of the highest reading
	Shaft        string  `json:"shaft"`
	Section      string  `json:"section"`
	Order        float64 `json:"order"`
	Direction    string  `json:"direction"` // up or down
	RPM          float64 `json:"rpm"`
	FrequencyHz  float64 `json:"frequency_hz"`
	DampingRatio float64 `json:"damping_ratio"`     // of critical damping
	StressMPa    float64 `json:"stress_mpa"`        // the order's highest reading
	SteadyMPa    float64 `json:"steady_stress_mpa"` // what running at RPM would give
	// FitDoubtPercent is two standard deviations of SteadyMPa, by the scatter about the fit.
	FitDoubtPercent float64 `json:"fit_doubt_percent,omitzero"`
	// SpeedExponent says how the excitation grew with the speed: as the speed to this power.
	SpeedExponent float64 `json:"speed_exponent,omitzero"`
	RateRPMS      float64 `json:"sweep_rate_rpm_s"`
	// The changes from the first passages are nil during those.
	FrequencyChangePercent *float64 `json:"frequency_change_percent"`
	DampingChangePercent   *float64 `json:"damping_change_percent"`
	// Provisional says that it was fitted when the signal fell silent. If the data was only late, another fit follows.
	Provisional bool `json:"provisional,omitempty"`
}

// Two fits are of one passage if their peaks lie within these of each other.
const samePassageTime, samePassageShare = 10 * time.Second, 0.1

// Settled removes each provisional fit for which a list has a better one: a final fit, or else one
// that is later in the list. The list is in the order of time.
func Settled(all []Resonance) []Resonance {
	settled := make([]Resonance, 0, len(all))
	for i, r := range all {
		same := func(other Resonance) bool {
			return other.Head().Subject == r.Head().Subject && other.Order == r.Order && other.Direction == r.Direction &&
				other.Time.Sub(r.Time).Abs() < samePassageTime && math.Abs(other.RPM/r.RPM-1) < samePassageShare
		}
		if !r.Provisional || !slices.ContainsFunc(all[i+1:], same) && !slices.ContainsFunc(settled, same) {
			settled = append(settled, r)
		}
	}
	return settled
}

// Head implements Record.
func (r Resonance) Head() Head { return Head{KindResonance, r.Shaft + "/" + r.Section, r.Time} }

// Points implements Record. A provisional fit stays on board, because a point cannot be withdrawn.
func (r Resonance) Points() []Point {
	if r.Provisional {
		return nil
	}
	return []Point{NewPoint("resonance", r.Time).
		Tag("direction", r.Direction).Tag("order", OrderName(r.Order)).Tag("section", r.Section).Tag("shaft", r.Shaft).
		Float("rpm", r.RPM).Float("frequency_hz", r.FrequencyHz).Float("damping_ratio", r.DampingRatio).
		Float("stress_mpa", r.StressMPa).Float("steady_stress_mpa", r.SteadyMPa).Float("sweep_rate_rpm_s", r.RateRPMS).
		Optional("frequency_change_percent", r.FrequencyChangePercent).Optional("damping_change_percent", r.DampingChangePercent)}
}
