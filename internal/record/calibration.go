package record

// The kinds of record about a gauge's zero.
const (
	KindCalibration Kind = "calibration"
	KindStandstill  Kind = "standstill"
)

// ZeroDrift is raised when a gauge shows a torque at one standstill after another.
const ZeroDrift AlarmKind = "zero_drift"

// Calibration is a zero or a shunt reading that someone took. It changes nothing until its keys are
// written into the vessel file.
type Calibration struct {
	Time    Time    `json:"time"` // on the host's clock
	Shaft   string  `json:"shaft"`
	Section string  `json:"section"`
	Shunt   bool    `json:"shunt"` // false for a zero
	By      string  `json:"by"`
	Note    string  `json:"note,omitempty"`
	SpanS   float64 `json:"span_s"`
	// Raw and StdDev are the mean and the scatter of the readings, in raw units.
	Raw    float64 `json:"raw"`
	StdDev float64 `json:"std_dev"`
	// TorqueKNm is what the vessel file then in force made of Raw.
	TorqueKNm float64 `json:"torque_knm"`
	// ScaleChangePercent compares the scale that a shunt gave with the one then in force.
	ScaleChangePercent *float64 `json:"scale_change_percent,omitempty"`
	// Keys are the lines to write under the section's sensor.
	Keys     []string `json:"keys"`
	Warnings []string `json:"warnings,omitempty"`
}

// Head implements Record.
func (c Calibration) Head() Head { return Head{KindCalibration, c.Shaft + "/" + c.Section, c.Time} }

// Points implements Record.
func (c Calibration) Points() []Point {
	return []Point{NewPoint("calibration", c.Time).Tag("section", c.Section).Tag("shaft", c.Shaft).
		Bool("shunt", c.Shunt).Float("raw", c.Raw).Float("std_dev", c.StdDev).Text("by", c.By).Text("note", c.Note)}
}

// Standstill is what a gauge read soon after its shaft had stopped.
type Standstill struct {
	Time      Time    `json:"time"`
	Shaft     string  `json:"shaft"`
	Section   string  `json:"section"`
	Raw       float64 `json:"raw"`
	TorqueKNm float64 `json:"torque_knm"`
	// RatedPercent is that torque as a percentage of the rated one. It is nil without a rated power.
	RatedPercent *float64 `json:"rated_percent"`
	Drifted      bool     `json:"drifted"` // the torque is more than friction explains
}

// Head implements Record.
func (s Standstill) Head() Head { return Head{KindStandstill, s.Shaft + "/" + s.Section, s.Time} }

// Points implements Record.
func (s Standstill) Points() []Point {
	return []Point{NewPoint("standstill", s.Time).Tag("section", s.Section).Tag("shaft", s.Shaft).
		Float("raw", s.Raw).Float("torque_knm", s.TorqueKNm).Optional("rated_percent", s.RatedPercent).Bool("drifted", s.Drifted)}
}
