package record

import "github.com/shaftwatch/shaftwatch/assess/jackup"

// JackAction names what a fitter does.
type JackAction string

// The actions. The last four leave a JackNote.
const (
	JackChoose  JackAction = "choose" // names the bearing, condition and angle of the present or next run
	JackZero    JackAction = "zero"
	JackCancel  JackAction = "cancel" // drops typed readings, an unfiled run, or the run in progress
	JackFile    JackAction = "file"   // gives an unfiled run its bearing
	JackType    JackAction = "type"
	JackErase   JackAction = "erase"  // drops one typed reading
	JackFinish  JackAction = "finish" // judges the typed readings
	JackUpload  JackAction = "upload"
	JackDiscard JackAction = "discard"
	JackShim    JackAction = "shim"
	JackDetail  JackAction = "details"
	JackBegin   JackAction = "campaign" // starts a new campaign
)

// JackCommand is what a fitter did. Each action uses only some of the fields.
type JackCommand struct {
	JackNote
	AngleDeg *float64 `json:"angle_deg,omitempty"`
	// Unfiled is the end of the unfiled run that is meant.
	Unfiled Time     `json:"unfiled,omitempty"`
	Reading *JackRow `json:"reading,omitempty"`
	Row     int      `json:"row,omitempty"` // of the typed readings, counted from 1
	// ZeroPressure is what the load gauge of a typed run reads with the jack slack.
	ZeroPressure *float64 `json:"zero_pressure,omitempty"`
	// File and Logged are an uploaded log's name and its runs. Each run is judged alone before it reaches the monitor,
	// since a log may be far larger than a command should be.
	File   string      `json:"file,omitempty"`
	Logged []LoggedRun `json:"logged,omitempty"`
}

// LoggedRun is one run of an uploaded log.
type LoggedRun struct {
	AngleDeg *float64      `json:"angle_deg,omitempty"`
	Result   jackup.Result `json:"result"`
}

// KindJackNote is the record of what a fitter said about a campaign. Its subject is the shaft.
const KindJackNote Kind = "jackup_note"

// JackNote is a discarded run, a change of offset, the particulars of a campaign, or its start.
type JackNote struct {
	Time      Time       `json:"time"` // on the host's clock
	Action    JackAction `json:"action"`
	Shaft     string     `json:"shaft"`
	Bearing   string     `json:"bearing,omitempty"`
	Condition string     `json:"condition,omitempty"`
	// Campaign and Stage are as in JackRun, after the action.
	Campaign int          `json:"campaign"`
	Stage    int          `json:"stage"`
	Run      int          `json:"run,omitempty"` // the number of the discarded run
	RaiseMM  *float64     `json:"raise_mm,omitempty"`
	Details  *JackDetails `json:"details,omitempty"`
	By       string       `json:"by,omitempty"`
	Note     string       `json:"note,omitempty"`
}

// JackDetails are the circumstances of the runs in one condition, which only the fitter knows.
type JackDetails struct {
	Place           string   `json:"place,omitempty"`
	Jack            string   `json:"jack,omitempty"`
	LoadGauge       string   `json:"load_gauge,omitempty"`
	Dial            string   `json:"dial,omitempty"`
	DraughtAftM     *float64 `json:"draught_aft_m,omitempty"`
	DraughtForwardM *float64 `json:"draught_forward_m,omitempty"`
	EngineRoomC     *float64 `json:"engine_room_c,omitempty"`
	EngineC         *float64 `json:"engine_c,omitempty"`
	SeaC            *float64 `json:"sea_c,omitempty"`
}

// Head implements Record.
func (n JackNote) Head() Head { return Head{KindJackNote, n.Shaft, n.Time} }

// Points implements Record. They tell a reader ashore which results were discarded, and when an offset changed.
func (n JackNote) Points() []Point {
	p := NewPoint("jackup_note", n.Time).Tag("shaft", n.Shaft).Text("action", string(n.Action)).Text("by", n.By).Text("note", n.Note).
		Optional("raise_mm", n.RaiseMM)
	if n.Bearing != "" {
		p = p.Tag("bearing", n.Bearing)
	}
	if n.Run > 0 {
		p = p.Int("run", int64(n.Run))
	}
	return []Point{p}
}
