package response

import (
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
)

// Verdict is the outcome of a calculation.
type Verdict string

// The verdicts.
const (
	Pass         Verdict = "pass"
	Fail         Verdict = "fail"
	Inconclusive Verdict = "inconclusive"
)

// verdictOf fails a limit that is exceeded, whatever else is missing.
func verdictOf(failures, doubts []string) Verdict {
	switch {
	case len(failures) > 0:
		return Fail
	case len(doubts) > 0:
		return Inconclusive
	}
	return Pass
}

// Result is the calculation of every shaft that has a model.
type Result struct {
	Verdict  Verdict  `json:"verdict"`
	Failures []string `json:"failures"`
	Doubts   []string `json:"doubts"`
	Warnings []string `json:"warnings"`
	Shafts   []*Shaft `json:"shafts"`
	vessel   *config.Vessel
}

// Shaft is the calculation of one shaft.
type Shaft struct {
	ID         string       `json:"id"`
	Conditions []*Condition `json:"conditions"`
	// Tuned lists what was changed in the model before it was calculated.
	Tuned []Change `json:"tuned,omitempty"`
	// AgainstMaker compares each of the maker's curves with this calculation.
	AgainstMaker []MakerDifference `json:"against_maker,omitempty"`

	plant                      *Plant
	failures, doubts, warnings []string
	listed                     bool // the points are at chosen speeds only
}

// Condition returns the results of a condition, or nil if it was not calculated. Full pitch is the normal condition.
func (s *Shaft) Condition(id string) *Condition {
	for _, c := range s.Conditions {
		if SameCondition(c.ID, id) {
			return c
		}
	}
	return nil
}

// Condition is the vibration in one operating condition. In misfiring, each value is that of its own worst cylinder.
type Condition struct {
	ID         string      `json:"id"`
	Verdict    Verdict     `json:"verdict"`
	NaturalHz  []float64   `json:"natural_frequencies_hz"`
	Sections   []Section   `json:"sections"`
	Springs    []Spring    `json:"springs"`
	Masses     []Mass      `json:"masses"`
	Components []Component `json:"components"`
	Proposed   []Proposal  `json:"proposed_barred_ranges"`

	// whole is the condition with all its speeds, where this one has chosen speeds only. Otherwise it is this one.
	whole  *Condition
	orders []float64
	checks []*check
}

// Section returns the results of a section, or nil if no spring names it.
func (c *Condition) Section(id string) *Section {
	if i := slices.IndexFunc(c.Sections, func(s Section) bool { return s.ID == id }); i >= 0 {
		return &c.Sections[i]
	}
	return nil
}

// Section is the stress in one section.
type Section struct {
	ID     string        `json:"id"`
	Points []StressPoint `json:"points"`
	// BarredRanges are the speeds at which the stress exceeds τ1.
	BarredRanges []Range    `json:"barred_ranges"`
	Criticals    []Critical `json:"criticals"`
}

// StressPoint is a section's stress at one speed.
type StressPoint struct {
	RPM       float64            `json:"rpm"`
	StressMPa float64            `json:"stress_mpa"`
	Tau1MPa   float64            `json:"tau1_mpa,omitzero"`
	Tau2MPa   float64            `json:"tau2_mpa,omitzero"`
	Orders    map[string]float64 `json:"orders"`
	// Cylinder is the one that misfires, counted from 1 in the order of the model's firing angles.
	Cylinder int `json:"cylinder,omitzero"`
}

// Range is a span of speeds.
type Range struct {
	FromRPM float64 `json:"from_rpm"`
	ToRPM   float64 `json:"to_rpm"`
}

// Critical is the peak of one order at a resonance.
type Critical struct {
	Order       float64 `json:"order"`
	Mode        int     `json:"mode"` // the nearest, counted from 1
	RPM         float64 `json:"rpm"`
	FrequencyHz float64 `json:"frequency_hz"`
	StressMPa   float64 `json:"stress_mpa"`       // of the order alone
	TotalMPa    float64 `json:"total_stress_mpa"` // of all orders at that speed
}

// Spring is the vibratory torque in one spring, at its own speed.
type Spring struct {
	From   string        `json:"from"`
	To     string        `json:"to"`
	Points []TorquePoint `json:"points"`
}

// TorquePoint is a spring's torque at one speed. Only a coupling or a damper has its heat worked out.
type TorquePoint struct {
	RPM       float64  `json:"rpm"`
	TorqueKNm float64  `json:"torque_knm"`
	HeatKW    *float64 `json:"heat_kw,omitempty"`
}

// Mass is the swing of one mass, in degrees of its own shaft.
type Mass struct {
	ID     string       `json:"id"`
	Points []SwingPoint `json:"points"`
}

// SwingPoint is a mass's swing at one speed, and the heat in its viscous damper if it has one.
type SwingPoint struct {
	RPM      float64  `json:"rpm"`
	SwingDeg float64  `json:"swing_deg"`
	HeatKW   *float64 `json:"heat_kw,omitempty"`
}

// Component is one limited quantity of a gear, coupling, generator, damper or encoder.
type Component struct {
	ID       string           `json:"id"`
	Quantity string           `json:"quantity"`
	Unit     string           `json:"unit"`
	Points   []ComponentPoint `json:"points"`
}

// ComponentPoint is a component's value at one speed. The limit is absent where there is none.
type ComponentPoint struct {
	RPM   float64 `json:"rpm"`
	Value float64 `json:"value"`
	Limit float64 `json:"limit,omitzero"`
}

// Proposal is a barred range that the calculation calls for.
type Proposal struct {
	Range
	Causes []string `json:"causes"`
	// Allowed says that the rules allow a range here, and that no limit for passing through it is exceeded.
	Allowed bool   `json:"allowed"`
	Note    string `json:"note,omitempty"`
	// Declared says that one of the vessel file's ranges covers it.
	Declared bool `json:"declared"`
}
