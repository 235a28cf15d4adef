package record

import "github.com/shaftwatch/shaftwatch/assess/jackup"

// KindJackup is the record of a finished jack-up. Those of one subject are a bearing's history.
const KindJackup Kind = "jackup"

// BearingLoad is raised by a jack-up that fails, and cleared by one that passes.
const BearingLoad AlarmKind = "bearing_load"

// Jackup is the evaluation of a jack-up, with its curves.
type Jackup struct {
	Time      Time   `json:"time"` // when the jack was down again
	Shaft     string `json:"shaft"`
	Bearing   string `json:"bearing"`
	Condition string `json:"condition"`
	JackRun
	// Revised marks a result that was worked out again, without a run that was discarded. It brings no new run.
	Revised bool `json:"revised,omitempty"`
	jackup.Result
}

// JackRun says where a run stands among those of its shaft. The first release stored none of this.
type JackRun struct {
	// Number counts the runs of a shaft, and Campaign its visits by a fitter.
	Number   int `json:"number,omitempty"`
	Campaign int `json:"campaign,omitempty"`
	// Stage counts the changes of offset within the campaign, before this run.
	Stage    int      `json:"stage,omitempty"`
	AngleDeg *float64 `json:"angle_deg,omitempty"`
	// Source is "typed", the name of an uploaded log, or empty for the gauges' own messages.
	Source string `json:"source,omitempty"`
	By     string `json:"by,omitempty"`
	// Averaged has the number of each run in the result. The last is Number.
	Averaged []int `json:"averaged,omitempty"`
}

// Head implements Record.
func (j Jackup) Head() Head { return Head{KindJackup, j.Shaft + "/" + j.Bearing, j.Time} }

// Points implements Record. The curves stay on board.
func (j Jackup) Points() []Point {
	p := NewPoint("jackup", j.Time).Tag("bearing", j.Bearing).Tag("shaft", j.Shaft).
		Text("verdict", string(j.Verdict)).Text("condition", j.Condition).
		Optional("jack_load_kn", j.JackLoadKN).Optional("correction_factor", j.CorrectionFactor).
		Optional("bearing_load_kn", j.BearingLoadKN).Optional("uncertainty_kn", j.UncertaintyKN).
		Optional("expected_load_kn", j.ExpectedLoadKN).Optional("deviation_percent", j.DeviationPercent).
		Optional("hysteresis_percent", j.HysteresisPercent).Optional("spread_kn", j.SpreadKN).
		Optional("nominal_pressure_mpa", j.NominalPressureMPa).Optional("slope_kn_mm", j.SlopeKNMM).
		Int("runs", int64(len(j.Runs)))
	if j.Number > 0 {
		p = p.Int("run", int64(j.Number)).Optional("angle_deg", j.AngleDeg).Bool("revised", j.Revised)
	}
	if len(j.Findings) > 0 {
		p = p.Text("message", j.Findings[0].Message)
	}
	return []Point{p}
}

// JackPhase is what a jack is doing.
type JackPhase string

// The phases.
const (
	JackIdle     JackPhase = "idle"
	JackLifting  JackPhase = "lifting"
	JackLowering JackPhase = "lowering"
	// JackSpoilt is a jack that is still up after its run was cancelled or broken off.
	JackSpoilt JackPhase = "spoilt"
)

// LiveBearing is one bearing's jack now, and its past results.
type LiveBearing struct {
	ID               string    `json:"id"`
	Condition        string    `json:"condition"`
	ExpectedLoadKN   *float64  `json:"expected_load_kn"`
	TolerancePercent float64   `json:"tolerance_percent"`
	Phase            JackPhase `json:"phase"`
	// Curve is the jack-up in progress, zeroed and thinned, in the order taken. It is empty while idle.
	Curve   []jackup.Sample `json:"curve"`
	Last    *Jackup         `json:"last"`
	History []JackupSummary `json:"history"` // the latest results, oldest first

	Conditions   []string `json:"conditions,omitempty"` // in which the bearing's load is known
	PressureUnit string   `json:"pressure_unit,omitempty"`
	LiftUnit     string   `json:"lift_unit,omitempty"`
	// Progress is the advice on the run in progress, typed or not.
	Progress *jackup.Progress `json:"progress,omitempty"`
	// Typed holds the readings typed so far. While there are any, Phase and Curve describe them.
	Typed []JackRow `json:"typed,omitempty"`
	// Trusted says that the load of Last can be shown as the bearing's. Advice is what to do about it.
	Trusted bool      `json:"trusted,omitempty"`
	Advice  string    `json:"advice,omitempty"`
	Jack    *LiveJack `json:"jack,omitempty"` // nil if the gauges have no topic
}

// LiveJack is a jack whose gauges send messages. Every bearing that shares it shows the same.
type LiveJack struct {
	Shared bool      `json:"shared"`
	Phase  JackPhase `json:"phase"`
	// Here says that the present or next run will be filed under this bearing, and Named that some bearing has it.
	Here     bool     `json:"here"`
	Named    bool     `json:"named"`
	AngleDeg *float64 `json:"angle_deg"`
	// LoadKN and LiftMM are the present readings less their zeros. They are nil while the gauges are silent.
	LoadKN  *float64 `json:"load_kn"`
	LiftMM  *float64 `json:"lift_mm"`
	SilentS *float64 `json:"silent_s"` // set while the gauges are silent, if they were ever heard
	Zeroed  bool     `json:"zeroed"`
	// Unfiled holds the end of each run for which no bearing was named.
	Unfiled []Time `json:"unfiled"`
}

// JackRow is one typed reading, in the gauges' units.
type JackRow struct {
	Pressure float64 `json:"pressure"`
	Lift     float64 `json:"lift"`
}

// JackupSummary is one line of a bearing's history.
type JackupSummary struct {
	Time             Time           `json:"time"`
	Condition        string         `json:"condition"`
	Verdict          jackup.Verdict `json:"verdict"`
	BearingLoadKN    *float64       `json:"bearing_load_kn"`
	UncertaintyKN    *float64       `json:"uncertainty_kn"`
	ExpectedLoadKN   *float64       `json:"expected_load_kn"`
	DeviationPercent *float64       `json:"deviation_percent"`
	JackRun
	// Doubtful says that the load rests on a curve or a zero that cannot be trusted.
	Doubtful  bool   `json:"doubtful,omitempty"`
	Discarded string `json:"discarded,omitempty"` // who discarded the run, and why
}
