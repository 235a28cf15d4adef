package web

import (
	"cmp"
	"encoding/base64"
	"math"
	"net/http"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/shaftwatch/shaftwatch/internal/command/jackup"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// uploadBytes holds a log of 12 MiB in base64.
const uploadBytes = 16<<20 + 16<<10

func jackRoutes() []route {
	return []route{
		get("campaign", "Every bearing's latest load in one condition, and the changes of offset that they call for.", findCampaign, shaftParam, loadConditionParam, fromParam, toParam),
		campaignReportRoute(),
		post("jack/choose", "Name the bearing, condition and shaft angle of the present or next run.", jackAct[jackNaming](record.JackChoose)),
		post("jack/zero", "Say that the jack is slack now.", jackAct[jackAction](record.JackZero)),
		post("jack/cancel", "Drop the typed readings, an unfiled run, or the run in progress.", jackAct[jackCancelling](record.JackCancel)),
		post("jack/file", "Give an unfiled run its bearing.", jackAct[jackFiling](record.JackFile)),
		post("jack/type", "Add a typed reading.", jackAct[jackTyping](record.JackType)),
		post("jack/erase", "Drop a typed reading.", jackAct[jackTyping](record.JackErase)),
		post("jack/finish", "Judge the typed readings.", jackAct[jackFinishing](record.JackFinish)),
		postUpTo(uploadBytes, "jack/upload", "Judge the runs of a log.", jackAct[jackUploading](record.JackUpload)),
		post("jack/discard", "Take a run out of every result, with a reason.", jackAct[jackDiscarding](record.JackDiscard)),
		post("campaign/shim", "Record a change of a bearing's offset.", jackAct[jackShimming](record.JackShim)),
		post("campaign/details", "Record the place, the gauges, the draught and the temperatures.", jackAct[jackDescribing](record.JackDetail)),
		post("campaign/begin", "Start a new campaign.", jackAct[shaftAction](record.JackBegin)),
	}
}

// jackBody is what a fitter sends. fill checks it, and copies it into the command.
type jackBody interface {
	fill(*request, *record.JackCommand) error
}

func jackAct[T jackBody](action record.JackAction) func(*request, T) error {
	return func(r *request, body T) error {
		c := &record.JackCommand{JackNote: record.JackNote{Action: action}}
		if err := body.fill(r, c); err != nil {
			return err
		}
		return r.command(record.Command{Jack: c})
	}
}

// within refuses a number that is given and cannot be right.
func within(name string, value *float64, least, most float64) error {
	if value != nil && (*value < least || *value > most) {
		return refuse(http.StatusBadRequest, "%s is %g; write %g to %g", name, *value, least, most)
	}
	return nil
}

func needed(name string, given bool) error {
	if !given {
		return refuse(http.StatusBadRequest, "%s is missing", name)
	}
	return nil
}

type shaftAction struct {
	Shaft string `json:"shaft"`
	signature
}

func (a shaftAction) fill(_ *request, c *record.JackCommand) error {
	signed, err := a.checked()
	c.Shaft, c.By, c.Note = a.Shaft, signed.By, signed.Note
	return cmp.Or(needed("shaft", a.Shaft != ""), err)
}

type jackAction struct {
	shaftAction
	Bearing string `json:"bearing"`
}

func (a jackAction) fill(r *request, c *record.JackCommand) error {
	c.Bearing = a.Bearing
	return cmp.Or(a.shaftAction.fill(r, c), needed("bearing", a.Bearing != ""))
}

type jackNaming struct {
	jackAction
	Condition string   `json:"condition,omitempty"`
	AngleDeg  *float64 `json:"angle_deg,omitempty"`
}

func (a jackNaming) fill(r *request, c *record.JackCommand) error {
	if c.Condition = a.Condition; a.AngleDeg != nil {
		c.AngleDeg = new(math.Mod(*a.AngleDeg, 360))
	}
	return cmp.Or(a.jackAction.fill(r, c), within("angle_deg", a.AngleDeg, 0, 360))
}

type jackCancelling struct {
	jackAction
	Unfiled record.Time `json:"unfiled,omitempty"`
}

func (a jackCancelling) fill(r *request, c *record.JackCommand) error {
	c.Unfiled = a.Unfiled
	return a.jackAction.fill(r, c)
}

type jackFiling struct {
	jackNaming
	Unfiled record.Time `json:"unfiled"`
}

func (a jackFiling) fill(r *request, c *record.JackCommand) error {
	c.Unfiled = a.Unfiled
	return cmp.Or(a.jackNaming.fill(r, c), needed("unfiled", a.Unfiled != 0))
}

// mostReading is beyond any gauge, in any unit.
const mostReading = 1e6

type jackTyping struct {
	jackAction
	Pressure *float64 `json:"pressure"`
	Lift     *float64 `json:"lift"`
	Row      int      `json:"row,omitempty"` // of the reading to erase, counted from 1
}

func (a jackTyping) fill(r *request, c *record.JackCommand) error {
	err := cmp.Or(a.jackAction.fill(r, c), needed("pressure", a.Pressure != nil), needed("lift", a.Lift != nil),
		within("pressure", a.Pressure, -mostReading, mostReading), within("lift", a.Lift, -mostReading, mostReading))
	if err == nil {
		c.Reading, c.Row = &record.JackRow{Pressure: *a.Pressure, Lift: *a.Lift}, a.Row
	}
	return err
}

type jackFinishing struct {
	jackNaming
	ZeroPressure *float64 `json:"zero_pressure,omitempty"`
}

func (a jackFinishing) fill(r *request, c *record.JackCommand) error {
	c.ZeroPressure = a.ZeroPressure
	return cmp.Or(a.jackNaming.fill(r, c), within("zero_pressure", a.ZeroPressure, -mostReading, mostReading))
}

type jackUploading struct {
	jackFinishing
	Name    string `json:"name"`
	Content string `json:"content_base64"`
}

// uploading lets one log be read at a time, which leaves the pipeline its processor.
var uploading sync.Mutex

func (a jackUploading) fill(r *request, c *record.JackCommand) (err error) {
	c.File = oneLine(a.Name)
	if err := cmp.Or(a.jackFinishing.fill(r, c), needed("name", c.File != ""), shortLine("name", &c.File)); err != nil {
		return err
	}
	if !uploading.TryLock() {
		return refuse(http.StatusTooManyRequests, "another log is being read; send this one again in a moment")
	}
	defer uploading.Unlock()
	req := jackup.Request{Shaft: c.Shaft, Bearing: c.Bearing, Condition: c.Condition, ZeroPressure: c.ZeroPressure}
	content := base64.NewDecoder(base64.StdEncoding, strings.NewReader(a.Content))
	if c.Logged, err = jackup.EvaluateUpload(r.vessel, req, c.File, content); err != nil {
		return refuse(http.StatusBadRequest, "%v", err)
	}
	return nil
}

type jackDiscarding struct {
	jackAction
	Run int `json:"run"`
}

func (a jackDiscarding) fill(r *request, c *record.JackCommand) error {
	c.Run = a.Run
	return cmp.Or(a.jackAction.fill(r, c), needed("run", a.Run > 0), needed("note, the reason,", oneLine(a.Note) != ""))
}

type jackShimming struct {
	jackAction
	RaiseMM *float64 `json:"raise_mm"`
}

func (a jackShimming) fill(r *request, c *record.JackCommand) error {
	const mostMM = 20 // A larger figure is in hundredths of a millimetre.
	c.RaiseMM = a.RaiseMM
	return cmp.Or(a.jackAction.fill(r, c), needed("raise_mm", a.RaiseMM != nil), within("raise_mm", a.RaiseMM, -mostMM, mostMM))
}

type jackDescribing struct {
	shaftAction
	Condition string `json:"condition"`
	record.JackDetails
}

func (a jackDescribing) fill(r *request, c *record.JackCommand) error {
	d := &a.JackDetails
	c.Condition, c.Details = a.Condition, d
	return cmp.Or(a.shaftAction.fill(r, c), needed("condition", a.Condition != ""),
		shortLine("place", &d.Place), shortLine("jack", &d.Jack), shortLine("load_gauge", &d.LoadGauge), shortLine("dial", &d.Dial),
		within("draught_aft_m", d.DraughtAftM, 0, 40), within("draught_forward_m", d.DraughtForwardM, 0, 40),
		within("engine_room_c", d.EngineRoomC, -50, 150), within("engine_c", d.EngineC, -50, 150), within("sea_c", d.SeaC, -5, 50))
}

// shortLine cleans a text that will stand in a table.
func shortLine(name string, text *string) error {
	if *text = oneLine(*text); utf8.RuneCountInString(*text) > 2*nameRunes {
		return refuse(http.StatusBadRequest, "%s may have %d characters", name, 2*nameRunes)
	}
	return nil
}
