package web

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// The model has one mode, at √(k/J₁ + k/J₂) / 2π = 7.12 Hz.
const sweptVessel = `vessel: {id: swept, name: Swept}
shafts:
  - id: main
    rated_rpm: 100
    engine: {strokes: 2, cylinders: 6}
    speed: {kind: rpm, column: rpm}
    sections:
      - {id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450,
         material: {steel: carbon, tensile_mpa: 600}, sensor: {unit: MPa, column: stress}}
    model:
      masses: [{id: engine, inertia_kgm2: 10000}, {id: propeller, inertia_kgm2: 10000}]
      springs: [{from: engine, to: propeller, stiffness_nm_rad: 1.0e+7, section: line}]
`

// sweepWithBurst is 300 s from 20 to 105 rpm with 10 MPa of order 6. From 260 to 263 s, interference makes that 130 MPa.
func sweepWithBurst() string {
	var csv strings.Builder
	csv.WriteString("time,stress,rpm\n")
	for i := range 300 * 250 {
		s := float64(i) / 250
		rpm, turns, amplitude := 20+85*s/300, (20*s+85*s*s/600)/60, 10.0
		if s > 260 && s < 263 {
			amplitude += 120 * math.Pow(math.Sin(math.Pi*(s-260)/3), 2)
		}
		fmt.Fprintf(&csv, "%.3f,%.3f,%.3f\n", s, 0.003*rpm*rpm+amplitude*math.Sin(12*math.Pi*turns), rpm)
	}
	return csv.String()
}

// A trial engineer finds the cause of a failed verdict, excludes it with the mouse, and saves the result.
func TestViewInChromium(t *testing.T) {
	t.Parallel()
	b, dir, address := newBrowser(t), t.TempDir(), testenv.FreeAddr(t)
	vessel, recording := testenv.WriteFile(t, dir, "vessel.yaml", sweptVessel), testenv.WriteFile(t, dir, "sweep.csv", sweepWithBurst())
	trialPath, reportPath := filepath.Join(dir, "trial.yaml"), filepath.Join(dir, "report.html")
	view := testenv.StartProcess(t, exec.Command(testenv.Binary(t), "view", "-c", vessel, "--trial", trialPath, "--report", reportPath, "--http", address, recording))
	view.WaitListening(t, address)
	b.open("http://" + address)
	b.await("#verdict", "Fail")
	b.await("#spectrogram text.mode", "Mode 1, 7.12 Hz")
	b.await("#spectrogram text.order", "6")

	b.see(".speeds .dots.fails")
	b.do(chromedp.MouseClickXY(b.place(`(p => p.getPointAtLength(0).matrixTransform(p.getScreenCTM()))(document.querySelector('.speeds .dots.fails'))`)))
	b.see("#wave .chosen")
	b.await("#stretch", "25")

	b.click("#whole")
	b.await("#stretch", "0.0 to 300.0 s")
	b.drag(100.0/300, 140.0/300)
	b.await(".by-order .peaks", "order 6: 10.0")
	for b.evaluate(`!document.querySelector('#wave .samples')`) == "true" {
		before := b.text("#wave")
		b.click("#zoom-in")
		b.until(fmt.Sprintf("%s !== %q", textScript("#wave"), before))
	}

	b.click("#whole")
	b.await("#stretch", "0.0 to 300.0 s")
	b.click("#tool button:last-child")
	b.drag(259.5/300, 263.5/300)
	b.see("dialog[open] [name=reason]")
	b.do(chromedp.SendKeys(chromedp.CSS("dialog [name=reason]"), "VHF radio <on deck>"))
	b.click("dialog [type=submit]")
	b.await("#verdict", "Pass")
	b.see("#wave .excluded")
	if _, err := os.Stat(trialPath); err == nil {
		t.Error("the trial file was written before it was saved")
	}
	b.click("#save-trial")
	b.await("#save-trial", "Trial file saved")
	b.click("#save-report")
	b.await("#save-report", "Report saved")
	b.click("#undo")
	b.await("#verdict", "Fail")

	checkSavedExclusion(t, vessel, trialPath, reportPath)
	checkGuardsOfView(t, address)
	if files, _ := os.ReadDir(dir); len(files) != 4 {
		t.Errorf("the folder holds %v, want the two inputs and the two outputs", files)
	}
}

func checkSavedExclusion(t *testing.T, vessel, trialPath, reportPath string) {
	trial, err := config.LoadTrial(trialPath)
	if err != nil {
		t.Fatal(err)
	}
	if len(trial.Runs) != 1 || len(trial.Runs[0].Exclude) != 1 {
		t.Fatalf("the saved runs are %+v", trial.Runs)
	}
	const pixelS = 0.4
	if e := trial.Runs[0].Exclude[0]; math.Abs(*e.FromS-259.5) > pixelS || math.Abs(*e.ToS-263.5) > pixelS || e.Reason != "VHF radio <on deck>" {
		t.Errorf("the saved exclusion is %g to %g s, for %q", *e.FromS, *e.ToS, e.Reason)
	}
	if report, err := os.ReadFile(reportPath); !strings.Contains(string(report), "VHF radio &lt;on deck&gt;") {
		t.Errorf("the report does not give the reason (%v)", err)
	}
	if out, err := exec.Command(testenv.Binary(t), "analyze", "-c", vessel, "--trial", trialPath).CombinedOutput(); err != nil {
		t.Errorf("analyze does not pass the saved trial: %v\n%s", err, out)
	}
}

func checkGuardsOfView(t *testing.T, address string) {
	for name, c := range map[string]struct {
		change func(*http.Request)
		want   int
	}{
		"another site's page": {func(r *http.Request) { r.Header.Set("Sec-Fetch-Site", "cross-site") }, http.StatusForbidden},
		"another host name":   {func(r *http.Request) { r.Host = "elsewhere.example" }, http.StatusForbidden},
		"a form":              {func(r *http.Request) { r.Header.Set("Content-Type", "text/plain") }, http.StatusUnsupportedMediaType},
		"the page itself":     {func(*http.Request) {}, http.StatusNoContent},
	} {
		request, _ := http.NewRequest(http.MethodPost, "http://"+address+"/local/save/trial", strings.NewReader(`{"revision": 2}`))
		request.Header.Set("Content-Type", jsonType)
		c.change(request)
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		if response.Body.Close(); response.StatusCode != c.want {
			t.Errorf("%s gets status %d, want %d", name, response.StatusCode, c.want)
		}
	}
}

func TestALocalPageListensOnLoopbackOnly(t *testing.T) {
	for _, address := range []string{":0", "0.0.0.0:0"} {
		if server, err := NewLocal("recordings").Listen(address); err == nil {
			server.Close()
			t.Errorf("%s was bound", address)
		}
	}
}

// place returns the x and y of the point that a script gives.
func (b *browser) place(script string) (x, y float64) {
	b.t.Helper()
	textX, textY, _ := strings.Cut(b.evaluate("(p => `${p.x} ${p.y}`)("+script+")"), " ")
	x, errX := strconv.ParseFloat(textX, 64)
	y, errY := strconv.ParseFloat(textY, 64)
	if err := errors.Join(errX, errY); err != nil {
		b.t.Fatal(err)
	}
	return x, y
}

// drag moves the pressed mouse over the waveform, between two shares of its time axis.
func (b *browser) drag(from, to float64) {
	b.t.Helper()
	at := func(share float64) (x, y float64) {
		return b.place(fmt.Sprintf("(r => ({x: r.left + %g * r.width, y: r.top - 20}))(document.querySelector('#wave .axis').getBoundingClientRect())", share))
	}
	fromX, y := at(from)
	toX, _ := at(to)
	b.do(
		chromedp.MouseEvent(input.DispatchMouseEventTypeMousePressed, fromX, y, chromedp.ButtonLeft, chromedp.ClickCount(1)),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, toX, y, chromedp.ButtonLeft),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseReleased, toX, y, chromedp.ButtonLeft, chromedp.ClickCount(1)),
	)
}
