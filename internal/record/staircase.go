package record

import "strings"

// KindStaircase is the kind of Staircase.
const KindStaircase Kind = "staircase"

// Staircase is the evaluation of a series of fatigue tests, after its latest result. Levels are
// in the series' own unit. A figure that the results do not yet support is nil.
type Staircase struct {
	Time     Time   `json:"time,omitempty"`
	Series   string `json:"series,omitempty"`
	Modified bool   `json:"modified"`
	Unit     string `json:"unit,omitempty"`

	Mean     *float64 `json:"mean"`
	StdDev   *float64 `json:"std_dev"` // the one that the bounds use
	Mean90   *float64 `json:"mean_90"`
	StdDev90 *float64 `json:"std_dev_90"`
	// FatigueStrength is Mean90 − StdDev90, and StrengthFromMean is Mean − StdDev90.
	FatigueStrength  *float64 `json:"fatigue_strength"`
	StrengthFromMean *float64 `json:"strength_from_mean"`
	StdDevValid      bool     `json:"std_dev_valid"`
	StdDevFormula    *float64 `json:"std_dev_formula"` // Dixon and Mood's, valid or not
	Spread           *float64 `json:"spread"`          // (F·B − A²)/F²
	LikelihoodMean   *float64 `json:"likelihood_mean"`
	LikelihoodStdDev *float64 `json:"likelihood_std_dev"`

	Step      *float64 `json:"step"`
	Specimens int      `json:"specimens"`
	Failures  int      `json:"failures"` // of the counted results
	Runouts   int      `json:"runouts"`
	NextLevel *float64 `json:"next_level"`
	Next      string   `json:"next,omitempty"` // the next test, in words

	Warnings []string       `json:"warnings"`
	Tests    []SpecimenTest `json:"tests"`

	// Rows and Refused are only in the live state. Rows holds the withdrawn tests too.
	Rows    []SpecimenRow     `json:"rows,omitempty"`
	Refused []RefusedSpecimen `json:"refused,omitempty"`
}

// SpecimenTest is one run of one specimen.
type SpecimenTest struct {
	Specimen string  `json:"specimen"`
	Stress   float64 `json:"stress"`
	Failed   bool    `json:"failed"`
	// Counted is false for the lower run-outs of a specimen in the modified method.
	Counted bool `json:"counted"`
}

// Head implements Record.
func (s Staircase) Head() Head { return Head{KindStaircase, s.Series, s.Time} }

// Points implements Record. The point also holds the latest result.
func (s Staircase) Points() []Point {
	p := NewPoint("staircase", s.Time).Tag("series", s.Series).
		Optional("mean", s.Mean).Optional("std_dev", s.StdDev).Optional("mean_90", s.Mean90).Optional("std_dev_90", s.StdDev90).
		Optional("fatigue_strength", s.FatigueStrength).Bool("std_dev_valid", s.StdDevValid).Text("warnings", strings.Join(s.Warnings, " | ")).
		Optional("strength_from_mean", s.StrengthFromMean).
		Optional("likelihood_mean", s.LikelihoodMean).Optional("likelihood_std_dev", s.LikelihoodStdDev).
		Int("specimens", int64(s.Specimens)).Optional("next_level", s.NextLevel)
	if n := len(s.Tests); n > 0 {
		last := s.Tests[n-1]
		p = p.Text("specimen", last.Specimen).Float("stress", last.Stress).Bool("failed", last.Failed)
	}
	return []Point{p}
}

// SpecimenKey identifies a test. The stress matters only in the modified method, which runs a specimen several times.
type SpecimenKey struct {
	Specimen string  `json:"specimen"`
	Stress   float64 `json:"stress"`
}

// SpecimenRow is one place in the sequence of a series.
type SpecimenRow struct {
	SpecimenKey
	Failed    bool   `json:"failed"`
	Withdrawn bool   `json:"withdrawn"`
	Remark    string `json:"remark,omitempty"` // who changed it on the page, and why
	// Replaced is, in words, the earlier result with this number. It stays until somebody has said which is right.
	Replaced string `json:"replaced,omitempty"`
}

// RefusedSpecimen is a message that gave no result.
type RefusedSpecimen struct {
	Time    Time   `json:"time"` // of its arrival
	Message string `json:"message"`
	Cause   string `json:"cause"`
}

// SpecimenAction names what is done to a series on the page.
type SpecimenAction string

// The actions.
const (
	SpecimenEnter    SpecimenAction = "enter"
	SpecimenCorrect  SpecimenAction = "correct"
	SpecimenWithdraw SpecimenAction = "withdraw"
	// SpecimenSeparate restores a replaced result, and gives the one that replaced it a name of its own.
	SpecimenSeparate SpecimenAction = "separate"
	SpecimenDismiss  SpecimenAction = "dismiss" // empties the list of refused messages
)

// SpecimenCommand is a change to a series.
type SpecimenCommand struct {
	Action SpecimenAction `json:"action"`
	Series string         `json:"series"`
	// At is the row that is changed, or in front of which a result is entered.
	At       *SpecimenKey `json:"at,omitempty"`
	Specimen string       `json:"specimen,omitempty"`
	Stress   float64      `json:"stress,omitempty"`
	Failed   bool         `json:"failed,omitempty"`
	By       string       `json:"by"`
	Note     string       `json:"note,omitempty"`
}
