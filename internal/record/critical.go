package record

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
}

// Head implements Record.
func (r Resonance) Head() Head { return Head{KindResonance, r.Shaft + "/" + r.Section, r.Time} }

// Points implements Record.
func (r Resonance) Points() []Point {
	return []Point{NewPoint("resonance", r.Time).
		Tag("direction", r.Direction).Tag("order", OrderName(r.Order)).Tag("section", r.Section).Tag("shaft", r.Shaft).
		Float("rpm", r.RPM).Float("frequency_hz", r.FrequencyHz).Float("damping_ratio", r.DampingRatio).
		Float("stress_mpa", r.StressMPa).Float("steady_stress_mpa", r.SteadyMPa).Float("sweep_rate_rpm_s", r.RateRPMS).
		Optional("frequency_change_percent", r.FrequencyChangePercent).Optional("damping_change_percent", r.DampingChangePercent)}
}
