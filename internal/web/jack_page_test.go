package web

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/sim/jacksim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

// On this jack's piston a bar is 0.5 kN.
const yardVessel = `vessel: {id: hull7, name: Hull 7}
staircase_series: [{id: steel, topic: lab}]
shafts:
- id: main
  alignment:
    segments: [{length_mm: 7000, outer_diameter_mm: 520}, {length_mm: 14000, outer_diameter_mm: 450}]
    loads: [{x_mm: 400, down_kn: 120}]
    conditions: [{id: cold}, {id: hot}]
  bearings:
  - {id: aft_tube, x_mm: 1400}
  - {id: forward_tube, x_mm: 6500, stiffness_kn_mm: 1000, jack: {x_mm: 6900, piston_area_mm2: 5000, topic: jack}}
  - {id: first, x_mm: 11500, offset_mm: -0.9, tolerance_percent: 30, stiffness_kn_mm: 1000, adjustable: true, jack: {x_mm: 11900, piston_area_mm2: 5000, topic: jack}}
  - {id: second, x_mm: 16500, offset_mm: -1.8, stiffness_kn_mm: 1000, adjustable: true, jack: {x_mm: 16100, piston_area_mm2: 5000, topic: jack}}
  - {id: engine, x_mm: 21000, offset_mm: -2.6, tolerance_percent: 60}
`

// markup would run, or become an element, if the page or the record took typed text for HTML.
const markup = `<img src=x onerror=alert(1)>`

// yard is a fitter with a browser, a real daemon, and a shaft line whose true offsets only the test knows.
type yard struct {
	*browser
	daemon *rig.Daemon
	line   alignment.Line
	clockS float64
	seed   uint64
}

func (y *yard) fill(selector, text string) {
	y.t.Helper()
	y.see(selector)
	y.evaluate(fmt.Sprintf(`(e => {e.value = %q; e.dispatchEvent(new Event('input'))})(document.querySelector(%q))`, text, selector))
}

func (y *yard) press(group, label string) {
	y.t.Helper()
	y.until(fmt.Sprintf(`(e => !!e && (e.click(), true))([...document.querySelectorAll('[aria-label=%s] button')].find(e => e.textContent == %q))`, group, label))
}

// submit fills in the dialog that a button opens, from pairs of name and text, and waits until it has closed.
func (y *yard) submit(button string, fields ...string) {
	y.t.Helper()
	y.click(button)
	for i := 0; i < len(fields); i += 2 {
		y.fill("dialog[open] [name="+fields[i]+"]", fields[i+1])
	}
	y.click("dialog[open] [type=submit]")
	y.until(`!document.querySelector('dialog[open]')`)
}

func (y *yard) jack(bearing int) *alignment.Jack {
	y.t.Helper()
	jack, err := y.line.Jack(bearing, *y.daemon.Vessel.Shafts[0].Bearings[bearing].Jack.XMM)
	if err != nil {
		y.t.Fatal(err)
	}
	return jack
}

// pump returns the gateway's messages of one run at 1 Hz. The dial is zeroed eight seconds before it.
func (y *yard) pump(bearing int) (messages []sim.Message) {
	y.seed++
	p := jacksim.Typical(y.seed, 70)
	p.RateHz, p.DurationS, p.RestS, p.Zero.LiftMM = 1, 120, 20, 0
	readings, err := jacksim.Run(y.jack(bearing), p)
	if err != nil {
		y.t.Fatal(err)
	}
	for i, r := range readings {
		if y.clockS++; i < 12 {
			r.LiftMM += 0.3
		}
		messages = append(messages, sim.Message{Topic: "jack", Payload: fmt.Appendf(nil, `{"t": %.0f, "pressure": %.2f, "lift": %.3f}`, y.clockS, 2*r.LoadKN, r.LiftMM)})
	}
	return messages
}

func (y *yard) choose(name, angle string) {
	y.t.Helper()
	y.press("Bearing", name)
	y.fill("[name=angle]", angle)
	y.click(".choose")
	y.await(".status", "The next run is of "+name+", cold, at "+angle+"°.")
}

// wantLoad waits for a run's result, and holds it against the beam's own reaction.
func (y *yard) wantLoad(bearing, run int, verdict string) {
	y.t.Helper()
	y.await(".curve h2", fmt.Sprint("run ", run))
	y.await(".verdict", verdict)
	if got, want := y.figure(".load .value"), y.jack(bearing).BearingLoadKN; !(math.Abs(got/want-1) < 0.02) {
		y.t.Errorf("run %d shows %g kN, want %.1f", run, got, want)
	}
}

// download returns the file that a button hands to the browser.
func (y *yard) download(button string) string {
	y.t.Helper()
	y.evaluate(`(window.saved = null, URL.createObjectURL = blob => (window.saved = blob, '#bearings'), HTMLAnchorElement.prototype.click = () => {})`)
	y.click(button)
	y.until(`!!window.saved`)
	return y.evaluate(`window.saved.text().finally(() => delete HTMLAnchorElement.prototype.click)`)
}

func TestAFitterWeighsALineInChromium(t *testing.T) {
	t.Parallel()
	influx := testenv.StartInflux(t, "ship")
	d := rig.New(t, rig.Through(testenv.StartMosquitto(t))+rig.Into(influx.URL, "ship")+yardVessel).Start()
	shaft := &d.Vessel.Shafts[0]
	y := &yard{browser: newBrowser(t), daemon: d, line: plant.Line(shaft, shaft.Alignment.Conditions[0]), clockS: float64(time.Now().Unix() - 3600)}
	y.line.Bearings[3].OffsetMM -= 0.42
	y.open("http://" + d.Vessel.HTTP.Listen + "/#bearings")
	y.fill("[name=fitter]", "Ø. Fitter")

	weighThreeBearings(y)
	shimAsAdvised(y)
	typeAndUpload(y)
	readTheRecord(y)
	keepASeries(y)

	testenv.Eventually(t, "the last point", func() bool { return len(influx.Query("ship", `SELECT * FROM staircase`)) == 6 })
	points := influx.Query("ship", `SELECT * FROM jackup WHERE vessel = 'hull7' AND shaft = 'main' AND bearing = 'second' AND revised = false`)
	if len(points) != 3 || points[0]["verdict"] != "fail" || points[2]["verdict"] != "pass" || points[2].Float("runs") != 2 ||
		math.Abs(points[2].Float("bearing_load_kn")/y.jack(3).BearingLoadKN-1) > 0.02 {
		t.Errorf("the jackup points are %v", points)
	}
	// Dixon and Mood's mean of one failure at 320, with a step of 20, lies half a step below it.
	last := influx.Query("ship", `SELECT * FROM staircase WHERE vessel = 'hull7' AND "series" = 'steel' ORDER BY time DESC LIMIT 1`)
	if len(last) != 1 || last[0].Float("mean") != 310 || last[0].Float("specimens") != 3 || last[0]["specimen"] != "3" {
		t.Errorf("the last staircase point is %v", last)
	}
	if notes := influx.Query("ship", `SELECT * FROM jackup_note WHERE action = 'shim' AND bearing = 'second'`); len(notes) != 1 {
		t.Errorf("the shims are %v", notes)
	}
}

func weighThreeBearings(y *yard) {
	y.choose("Forward tube", "0")
	y.daemon.Publish(y.pump(1)...)
	y.wantLoad(1, 1, "Pass")

	y.daemon.Publish(y.pump(2)...) // The jack has moved, and the fitter forgot to say so.
	y.see(".unfiled")
	y.press("Bearing", "First")
	y.click(".unfiled .file")
	y.wantLoad(2, 2, "Pass")

	y.choose("Second", "0")
	run := y.pump(3)
	y.daemon.Publish(run[:75]...)
	y.until(`/Stop lifting|No readings for/.test(document.querySelector('.guidance')?.textContent)`)
	y.await(".guidance", "No readings for")
	y.await(".pumping .figures", "Jack load—")
	y.daemon.Kill()
	y.await("#banner", "No connection")
	y.daemon.Start().Publish(run[75:]...)
	y.wantLoad(3, 3, "Fail")
	if alarms := y.daemon.Live().Alarms; len(alarms) != 1 || alarms[0].Bearing != "second" {
		y.t.Errorf("the alarms are %+v", alarms)
	}
}

func shimAsAdvised(y *yard) {
	y.await(".campaign [data-bearing=second] .move", "Raise by")
	var raiseMM float64
	if _, err := fmt.Sscanf(y.text(".campaign .move"), "Raise by %f mm", &raiseMM); err != nil || strings.Count(y.text(".campaign .move"), "mm") != 1 {
		y.t.Fatalf("the advice is %q: %v", y.text(".campaign .move"), err)
	}
	y.line.Bearings[3].OffsetMM += raiseMM
	y.submit(".campaign .shim", "note", markup)
	y.await(".campaign", fmt.Sprintf("Ø. Fitter raised second by %.2f mm. %s", raiseMM, markup))
	for i, angle := range []string{"90", "270"} {
		y.choose("Second", angle)
		y.daemon.Publish(y.pump(3)...)
		y.wantLoad(3, 4+i, "Pass")
	}
	y.await(".campaign [data-bearing=second]", "4, 5")
	y.await(".conclusion", "Not weighed again since the last change of offset: forward_tube, first.")
	y.click(`[data-run="3"] .show`)
	y.await(".result", "Fail")
}

func typeAndUpload(y *yard) {
	rows, err := jacksim.Typed(y.jack(2), jacksim.Params{Friction: 0.05}, 12)
	if err != nil {
		y.t.Fatal(err)
	}
	y.press("Bearing", "First")
	y.click(".setup .type")
	for i, r := range rows {
		y.fill(".add [name=pressure]", fmt.Sprintf("%.1f", 2*r.LoadKN))
		y.fill(".add [name=lift]", strings.Replace(fmt.Sprintf("%.3f", r.LiftMM), ".", ",", 1))
		y.click(".add [type=submit]")
		y.until(fmt.Sprintf(`document.querySelectorAll('.typing tbody tr').length == %d`, i+1))
		y.await(".guidance", map[int]string{1: "still on the bearing", 11: "Stop lifting", 22: "readings enough both ways"}[i])
	}
	y.click(".finish [type=submit]")
	y.wantLoad(2, 6, "Pass")

	y.press("Bearing", "Forward tube")
	for _, bearing := range []int{3, 1} { // The first log is of another bearing.
		if rows, err = jacksim.Typed(y.jack(bearing), jacksim.Params{Friction: 0.05}, 14); err != nil {
			y.t.Fatal(err)
		}
		log := "pressure (bar);lift (mm)\n"
		for _, r := range rows {
			log += fmt.Sprintf("%.1f;%.3f\n", 2*r.LoadKN, r.LiftMM)
		}
		y.click(".setup .upload")
		y.see("dialog[open] [name=log]")
		y.do(chromedp.SetUploadFiles(chromedp.CSS("dialog [name=log]"), []string{testenv.WriteFile(y.t, y.t.TempDir(), "aft.csv", log)}))
		y.click("dialog [type=submit]")
		y.until(`!document.querySelector('dialog[open]')`)
		if bearing == 3 {
			y.submit(`[data-run="7"] .discard`, "note", "the log of another bearing")
			y.await(`[data-run="7"]`, "Discarded")
		}
	}
	y.wantLoad(1, 8, "Pass")
	y.await(".conclusion", "Every bearing that has a jack is within its tolerance.")
}

func readTheRecord(y *yard) {
	y.submit(".campaign .details", "place", markup, "jack", "20 t, no. 14", "draught_aft_m", "6,4", "engine_room_c", "21")
	page := y.download(".campaign .html")
	for _, want := range []string{"PASS", "Before shimming", "aft 6.4 m", "engine room 21 °C", "20 t, no. 14", "&lt;img", "the log of another bearing", "Surveyor"} {
		if !strings.Contains(page, want) {
			y.t.Errorf("the record lacks %q", want)
		}
	}
	if curves := strings.Count(page, "<figure"); curves != 8 || strings.Contains(page, markup) || y.evaluate(`document.images.length`) != "0" {
		y.t.Errorf("the record has %d curves, or typed text became an element", curves)
	}
	if pdf := y.download(".campaign .pdf"); !strings.HasPrefix(pdf, "%PDF") {
		y.t.Errorf("the PDF begins %.40q", pdf)
	}

	path := filepath.Join(y.t.TempDir(), "loads.html")
	out, status := y.daemon.Command("export", "--kind", "jackup", "--report", path, "--json")
	var exported struct{ Verdict string }
	written, err := os.ReadFile(path)
	if json.Unmarshal(out, &exported) != nil || err != nil || status != 0 || exported.Verdict != "pass" || strings.Count(string(written), "<figure") != 8 {
		y.t.Errorf("export gave status %d, %v and %.200s", status, err, out)
	}
}

func keepASeries(y *yard) {
	y.show("specimens")
	for _, payload := range []string{
		`{"specimen": 11, "stress": 300, "failed": false}`, `{"specimen": 2, "stress": 320}`, `{"specimen": 3, "stress": 300, "failed": false}`,
		`{"specimen": "` + markup + `", "stress": 500, "failed": true}`,
	} {
		y.daemon.Publish(sim.Message{Topic: "lab", Payload: []byte(payload)})
	}
	y.await(".refused", "Specimen 2 has no outcome")
	y.await(".specimens", markup)
	y.submit(`[data-specimen="3"] .before`, "specimen", "2", "stress", "320", "failed", "true")
	y.submit(`[data-specimen="11"] .correct`, "specimen", "1")
	y.submit(`[data-specimen^="<"] .withdraw`, "note", "another steel")
	y.await("[data-specimen] td:nth-child(2)", "1 2 3 "+markup)
	y.await(".strength", "3 specimens")
}
