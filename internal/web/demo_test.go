package web

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// demo is the real program on its simulated ship.
type demo struct {
	*testenv.Process
	address, dir string
}

func (d *demo) start(t *testing.T) {
	d.Process = testenv.StartProcess(t, exec.Command(testenv.Binary(t), "demo", "--http", d.address, "--mqtt", "127.0.0.1:0", "--data-dir", d.dir))
	d.WaitListening(t, d.address)
}

// One watchkeeper's visit, in the order that the demo's voyage allows.
func TestDemoInChromium(t *testing.T) {
	t.Parallel()
	d, b := &demo{address: testenv.FreeAddr(t), dir: t.TempDir()}, newBrowser(t)
	d.start(t)
	b.open("http://" + d.address)

	seeJackup(b)
	watchItUpdate(b)
	answerAnAlarm(b)
	visitTheOtherViews(b)

	d.Kill()
	b.await("#banner", "No connection")
	d.start(t)
	b.show("alarms")
	b.await(".present h2", "Present alarms")
	b.await(dwellEntry, "Shelved until")
	b.await(dwellEntry, "Ø. <i>2/E</i>")
	b.await(".history", "Ø. <i>2/E</i>: seen")
	b.sign(dwellEntry+" .unshelve", "C/E", "")
	b.await(".history", "Unshelved")
}

// figure reads the number that an element's text starts with; NaN for a dash.
func (b *browser) figure(selector string) float64 {
	b.t.Helper()
	value, err := strconv.ParseFloat(b.evaluate(fmt.Sprintf("parseFloat(document.querySelector(%q)?.textContent)", selector)), 64)
	if err != nil {
		b.t.Fatal(err)
	}
	return value
}

func watchItUpdate(b *browser) {
	b.show("watch")
	b.await(".dwell", "Barred 48–58 rpm")
	for _, selector := range []string{".rpm", ".now .value", ".pair .value"} {
		seen := map[float64]bool{}
		testenv.Eventually(b.t, selector+" to move", func() bool {
			if value := b.figure(selector); value > 0 {
				seen[value] = true
			}
			return len(seen) >= 3
		})
	}
	b.await(".orders", "Largest: order 6")
	b.see(".stress circle.present")
	b.see(".recent canvas")
}

func seeJackup(b *browser) {
	b.show("bearings")
	b.await(".verdict", "Pass")
	// The simulated bearing carries about what the alignment calculation gives it.
	load, expected := b.figure(".load .value"), b.figure(".result .reading:not(.load) .value")
	if !(math.Abs(load/expected-1) < 0.2) {
		b.t.Errorf("a pass with %v kN, against %v kN", load, expected)
	}
	if lines := b.evaluate(`[...document.querySelectorAll('.curve path')].filter(p => p.getTotalLength() > 10).length`); lines != "6" {
		b.t.Errorf("%s lines are drawn; want two branches, and two fits with their extensions", lines)
	}
	b.await(".bearing-history", "Pass")
}

const dwellEntry = `.entry[data-alarm="barred_range_dwell/main"]`

func answerAnAlarm(b *browser) {
	b.show("alarms")
	b.await(dwellEntry, "Bring the speed below 48 or above 58 rpm")
	b.click(dwellEntry + " .waveform")
	b.see("#waveform canvas")
	if csv := b.download("#waveform a"); !strings.HasPrefix(csv, "time,offset_s,shaft,section,stress_mpa,") || strings.Count(csv, "\n") < 100 {
		b.t.Errorf("the waveform is %.200q", csv)
	}
	// Shelved first, since an alarm that has cleared leaves the list when it is acknowledged.
	b.sign(dwellEntry+" .shelve", "Ø. <i>2/E</i>", "gauge under repair")
	b.await(dwellEntry, "Shelved until")
	b.sign(dwellEntry+" .acknowledge", "Ø. <i>2/E</i>", "seen")
	b.await(".history", "Acknowledged")
}

func visitTheOtherViews(b *browser) {
	for view, want := range map[string]string{"fatigue": "not a class result", "specimens": "Fatigue strength", "signals": "Receiving", "system": "Connected", "trends": "Up, 48–58"} {
		b.show(view)
		b.await("main", want)
		testenv.Eventually(b.t, view+" to load", func() bool { return !strings.Contains(b.text("main"), "Loading") })
		if failed := b.text("main .failed"); failed != "" {
			b.t.Errorf("%s: %s", view, failed)
		}
	}
	b.show("trends")
	if report := b.download("#report-html"); !strings.Contains(report, "MV Demo") || !strings.Contains(report, "</html>") {
		b.t.Errorf("the report is %.200q", report)
	}
}

// download clicks, and returns the file that the browser saves.
func (b *browser) download(selector string) string {
	b.t.Helper()
	dir := b.t.TempDir()
	if _, err := chromedp.CallBrowser(b.ctx, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: dir}); err != nil {
		b.t.Fatal(err)
	}
	b.click(selector)
	var content []byte
	testenv.Eventually(b.t, "a download", func() bool {
		if names, _ := filepath.Glob(filepath.Join(dir, "demo-*")); len(names) == 1 && filepath.Ext(names[0]) != ".crdownload" {
			content, _ = os.ReadFile(names[0])
		}
		return len(content) > 0
	})
	return string(content)
}
