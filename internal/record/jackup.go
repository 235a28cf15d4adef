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
	jackup.Result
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
}
