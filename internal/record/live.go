package record

import "github.com/shaftwatch/shaftwatch/assess/torsion"

// Live is the monitor's present state. It shares no memory that the monitor will change.
type Live struct {
	Shafts     []LiveShaft  `json:"shafts"`
	Alarms     []Alarm      `json:"alarms"` // active, unacknowledged or shelved
	Signals    []LiveSignal `json:"signals"`
	Staircases []Staircase  `json:"staircases"` // one for each series
}

// Motion is what is known of a shaft's turning.
type Motion string

// The motions.
const (
	Unknown Motion = "unknown" // no usable speed signal
	Stopped Motion = "stopped"
	Turning Motion = "turning"
)

// Watch says whether an excess on a shaft would raise an alarm now.
type Watch string

// The answers.
const (
	Watched   Watch = "watched"   // a recent cycle of each section was judged, or the shaft is known to stand
	Starting  Watch = "starting"  // not yet watched, within the time that gateways have to come up
	Unwatched Watch = "unwatched" // anything else
)

// Watch returns the worst answer among the shafts that have a speed signal.
func (l Live) Watch() Watch {
	worst := Watched
	for _, sh := range l.Shafts {
		if sh.Watch == Unwatched || sh.Watch == Starting && worst == Watched {
			worst = sh.Watch
		}
	}
	return worst
}

// LiveShaft is one shaft now.
type LiveShaft struct {
	ID       string   `json:"id"`
	RatedRPM float64  `json:"rated_rpm"`
	Time     Time     `json:"time"`
	Watch    Watch    `json:"watch,omitempty"`  // empty for a shaft with no speed signal
	Unseen   string   `json:"unseen,omitempty"` // why it is not watched, as a sentence
	Motion   Motion   `json:"motion"`
	RPM      *float64 `json:"rpm"` // nil when the motion is unknown
	Astern   bool     `json:"astern"`
	// TorqueKNm and PowerKW are from the first section that measures them now.
	TorqueKNm    *float64      `json:"torque_knm"`
	PowerKW      *float64      `json:"power_kw"`
	Barred       bool          `json:"barred"` // the present speed lies in a barred range
	Condition    string        `json:"condition"`
	BarredRanges []LiveRange   `json:"barred_ranges"` // of the present condition
	Sections     []LiveSection `json:"sections"`
	Readings     []Reading     `json:"readings"` // of components and extra channels
	Bearings     []LiveBearing `json:"bearings"` // those with a jack on a topic
}

// LiveRange is a barred range and the time spent in it.
type LiveRange struct {
	FromRPM   float64  `json:"from_rpm"`
	ToRPM     float64  `json:"to_rpm"`
	MaxDwellS float64  `json:"max_dwell_s"`
	DwellS    *float64 `json:"dwell_s"`           // nil while the shaft is outside it
	Overdue   bool     `json:"overdue,omitempty"` // the shaft is in it, and the alarm for that is active
}

// LiveSection is one section now. Its values are nil while the shaft stands or the data is
// missing, bad or stale.
type LiveSection struct {
	ID         string   `json:"id"`
	StressMPa  *float64 `json:"stress_mpa"` // of the last cycle
	Tau1MPa    *float64 `json:"tau1_mpa"`
	Tau2MPa    *float64 `json:"tau2_mpa"`
	Tau1Clause string   `json:"tau1_clause,omitempty"`
	Tau2Clause string   `json:"tau2_clause,omitempty"`
	// Limit names the limit that applies now, and ShareOfLimit is the stress over it.
	Limit        torsion.LimitName `json:"limit,omitempty"`
	LimitMPa     *float64          `json:"limit_mpa"`
	ShareOfLimit *float64          `json:"share_of_limit"`
	// Standing is the verdict on the last cycle, as StandingName gives it. It is empty without a stress.
	Standing string `json:"standing,omitempty"`
	// Transient says that the last cycle was not steady running, and so is held to τ2.
	Transient bool   `json:"transient,omitempty"`
	Window    *Trend `json:"window"` // the last spectrum
	// InferredFrom names the signal that the stress is worked out from, through the model. It is
	// Withheld while that signal is near a node.
	InferredFrom string `json:"inferred_from,omitempty"`
	Withheld     bool   `json:"withheld,omitempty"`
	// Fatigue stays set while the shaft stands; it is nil until a cycle has been counted.
	Fatigue *Fatigue `json:"fatigue"`
}

// StandingName returns a standing as the live state spells it.
func StandingName(s torsion.Standing) string {
	return [...]string{
		torsion.Unjudged: "unjudged", torsion.Within: "within", torsion.Transient: "transient",
		torsion.OverTau1: "over_tau1", torsion.OverTau2: "over_tau2",
	}[s]
}

// LiveSignal is the health of one input.
type LiveSignal struct {
	Shaft      string   `json:"shaft"`
	ID         string   `json:"id"`
	Topic      string   `json:"topic"`
	AgeS       *float64 `json:"age_s"` // of its newest samples; nil if there have been none
	Stale      bool     `json:"stale"`
	Messages   int64    `json:"messages"`
	Rejects    int64    `json:"rejects"`
	Duplicates int64    `json:"duplicates"`
	Gaps       int64    `json:"gaps"`
	Repairs    int64    `json:"repairs"`
}
