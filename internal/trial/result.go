// Package trial runs recordings through the monitor, and gathers what it finds into one result.
package trial

import (
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/modes"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/trial/course"
)

// Verdict is the outcome of a trial.
type Verdict string

// The verdicts.
const (
	Pass         Verdict = "pass"
	Fail         Verdict = "fail"
	Inconclusive Verdict = "inconclusive"
)

// Result is the analysis of a set of recordings. Its JSON keys are the public interface of analyze.
type Result struct {
	Verdict Verdict `json:"verdict"`
	// Failures and Doubts say why the verdict is not a pass. Warnings do not bear on it.
	Failures []string `json:"failures"`
	Doubts   []string `json:"doubts"`
	Warnings []string `json:"warnings"`
	// Findings are what the surveyor came for, such as the main critical and the barred range.
	Findings []string `json:"findings"`
	Shafts   []*Shaft `json:"shafts"`
	Alarms   []Alarm  `json:"alarms"`
	Quality  []Fault  `json:"quality"`
	// Runs is absent from a report on stored records. Conditions and Calibration come with a trial file.
	Runs        []*RunResult  `json:"runs,omitempty"`
	Conditions  []Condition   `json:"conditions,omitempty"`
	Calibration []Calibration `json:"calibration,omitempty"`
	// Inputs are the files with their checksums, if those were asked for.
	Inputs []Input `json:"inputs,omitempty"`

	vessel *config.Vessel
	period period
	stored bool // it comes from the daemon's records, not from samples
	// trial is the file that the result stands for, or nil. Such a result is joined from one for each condition.
	trial     *config.Trial
	condition string // of one of those
}

// Shaft is one shaft's part of a Result.
type Shaft struct {
	ID       string     `json:"id"`
	Sections []*Section `json:"sections"`
	Passages []Passage  `json:"passages"`
	Encoders []*Encoder `json:"encoders,omitempty"`
	// Components has the worst reading of each quantity of the components and extra channels, and any overspeed.
	Components []record.Reading `json:"components"`
	// Conditions are the operating conditions that the data was judged in, and DeclaredRanges their barred ranges.
	Conditions     []string        `json:"conditions"`
	DeclaredRanges []DeclaredRange `json:"declared_ranges"`
	// Calculation is absent for a shaft that has neither a model nor the maker's curves.
	Calculation *Calculation `json:"calculation,omitempty"`
	// LoadSteps are a generating set's sudden changes of load.
	LoadSteps []LoadStep `json:"load_steps,omitempty"`

	config *config.Shaft
	model  *modes.Shaft // nil if it has none
	// histories has the course of each clock, and readings each quantity against speed.
	histories []timeHistory
	readings  map[quantityKey]map[int]record.Reading
}

// Section is one judged section.
type Section struct {
	ID           string `json:"id"`
	Inferred     bool   `json:"inferred,omitempty"`
	InferredFrom string `json:"inferred_from,omitempty"`
	// The working cycles: judged, left out for bad data, and judged at too low a sample rate.
	Cycles           int64 `json:"cycles"`
	BadCycles        int64 `json:"bad_cycles"`
	UnresolvedCycles int64 `json:"unresolved_cycles"`
	// WithheldCycles could not be inferred, because the source was near a node at the Withheld speeds.
	WithheldCycles int64         `json:"withheld_cycles,omitempty"`
	Withheld       []sweep.Range `json:"withheld,omitempty"`
	// TransientCycles are those of the judged ones in which the speed or the load was changing fast, or the shaft still rang.
	TransientCycles int64 `json:"transient_cycles"`
	// Events are the starts, stops, load steps and astern running, with their peaks.
	Events []Event `json:"events"`
	// Steps are the stretches of running at one speed and one load.
	Steps []Step `json:"steps"`
	// Rating is absent where the mean torque could not be checked against the rated power.
	Rating *Rating `json:"rating,omitempty"`
	Sweep
	// Highest is the cycle with the most stress, and Worst the one nearest or furthest past the
	// limit that applied to it.
	Highest *Cycle   `json:"highest"`
	Worst   *Cycle   `json:"worst"`
	Windows *Windows `json:"windows"`
	// Fatigue is what the recordings cost the section; nil if no cycle was usable.
	Fatigue       *record.Fatigue `json:"fatigue"`
	PassageDamage []PassageDamage `json:"passage_damage,omitempty"`

	config         *config.Section
	sweeper        *sweeper
	clock          Clock          // of the cycles that are coming in
	course         *course.Course // of that clock; nil for stored records
	plant          *plantCheck
	torqueShare    float64 // of the rating's, where it is far from that; 0 otherwise
	dropouts       dropouts
	lifetime       *float64 // damage, where the daemon has counted it
	minRPM, maxRPM float64
	lowestTopOrder float64
	unjudged       int64 // good cycles at a speed with no limit
	windows        int64
	outside        int64 // and outside the range of their limit, as outsideNote says
	outsideNote    string
	overLimit      bool // some cycle was above the limit that applied to it
	failed         bool // the verdict has a failure of this section
	doubted        bool // the verdict has a doubt that bears on this section
	swept          bool // some run had more steady running outside its steps than in them
	hasMean        bool // its mean stress is known
}

// Cycle is one working cycle beside its limits.
type Cycle struct {
	Clock
	Time       record.Time `json:"time"`
	RPM        float64     `json:"rpm"`
	StressMPa  float64     `json:"stress_mpa"`
	Tau1MPa    *float64    `json:"tau1_mpa"`
	Tau2MPa    *float64    `json:"tau2_mpa"`
	Tau1Clause string      `json:"tau1_clause,omitempty"`
	Tau2Clause string      `json:"tau2_clause,omitempty"`
	Note       string      `json:"note,omitempty"` // set outside the rule's speed range
	Transient  bool        `json:"transient,omitempty"`
	// Applies is "tau2" in a barred range or a transient, and otherwise "tau1".
	Applies        torsion.LimitName `json:"applies"`
	PercentOfLimit *float64          `json:"percent_of_limit"`

	limitMPa  float64
	standing  torsion.Standing
	vibration []float64 // at equal steps of angle
}

// Limit returns the limit that applied to the cycle, with its symbol and its clause.
func (c *Cycle) Limit() (symbol string, mpa float64, clause string) {
	if clause = c.Tau1Clause; c.Applies == torsion.Tau2 {
		clause = c.Tau2Clause
	}
	return c.Applies.Symbol(), c.limitMPa, clause
}

// Alarm is one time that an alarm was active.
type Alarm struct {
	record.AlarmKey
	Clock
	Time    record.Time  `json:"time"`
	Cleared *record.Time `json:"cleared"` // nil if it was still active at the end
	// ClearedIn is the clock of Cleared, where that is another one.
	ClearedIn Clock `json:"cleared_in,omitzero"`
	record.Cause
}

// Close removes the result's temporary files.
func (r *Result) Close() {
	for _, sh := range r.Shafts {
		for _, s := range sh.Sections {
			s.Windows.close()
		}
	}
}
