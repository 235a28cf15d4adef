package web

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// A twin-screw ship on screens of several sizes. The steps share one browser, which is slow to start.
func TestATwinInChromium(t *testing.T) {
	t.Parallel()
	f, b := start(t, ""), newBrowser(t)
	f.vessel.Identity.Name = "MV Northern Passage of the Western Isles"
	f.vessel.Shafts = append(f.vessel.Shafts, f.vessel.Shafts[0])
	f.vessel.Shafts[0].ID, f.vessel.Shafts[1].ID = "port", "starboard"
	f.locked(func() { f.live = record.Live{Shafts: twinInTheRange()} })
	b.open(f.url)
	for _, step := range []func(*fixture, *browser){
		bothShaftsAreNamed, transientsAreNamed, bothShaftsFitATablet, aPhoneKeepsTheBanner, cancelDoesNotSilence, shelvingNeedsAReason,
		historySpeaksPlainly, theWaveformShowsTheWorst,
	} {
		step(f, b)
	}
}

func twinInTheRange() (shafts []record.LiveShaft) {
	for _, id := range []string{"port", "starboard"} {
		section := record.LiveSection{
			ID: "intermediate", StressMPa: new(169.8), Tau1MPa: new(64.3), Tau2MPa: new(109.4), Limit: torsion.Tau2, ShareOfLimit: new(1.55),
			Standing: "over_tau2", Window: &record.Trend{RPM: 53, Orders: []record.Order{{Order: 6, StressMPa: 165}, {Order: 12, StressMPa: 2}}},
		}
		aft := section
		aft.ID = "propeller"
		shafts = append(shafts, record.LiveShaft{
			ID: id, RatedRPM: 100, Motion: record.Turning, RPM: new(53.0), Barred: true, TorqueKNm: new(272.0), PowerKW: new(1510.0),
			BarredRanges: []record.LiveRange{{FromRPM: 48, ToRPM: 58, MaxDwellS: 30, DwellS: new(40.0)}}, Sections: []record.LiveSection{section, aft},
		})
	}
	return shafts
}

func tau2On(shaft string) record.Alarm {
	return record.Alarm{
		Time: epoch, Since: epoch, Active: true, Event: record.Raised,
		AlarmKey: record.AlarmKey{Kind: record.Tau2Exceeded, Shaft: shaft, Section: "intermediate"},
		Cause: record.Cause{
			Severity: record.Critical,
			Message:  "Stress in intermediate reached 169.8 MPa at 52.8 rpm, above the limit even for passing through, τ2 = 109.4 MPa.",
			Action:   "Leave this speed at once. Have the shafting, the damper and the engine's firing inspected before it is used again.",
		},
	}
}

func bothShaftsAreNamed(f *fixture, b *browser) {
	b.await("#banner .heading", "In the barred rangeport and starboard")
	for _, card := range []string{".speed", ".stress", ".orders"} {
		b.await(`[data-shaft=starboard] `+card+" h2", "Starboard: ")
	}
	// The stay is over its time, but its colour waits for the daemon's word.
	b.see(".dwell.warning")
	shafts := twinInTheRange()
	shafts[0].BarredRanges[0].Overdue = true
	test := record.Alarm{Since: epoch + 1e9, Active: true, AlarmKey: record.AlarmKey{Kind: record.TestAlarm}, Cause: record.Cause{Severity: record.Critical}}
	f.locked(func() {
		f.live = record.Live{Shafts: shafts, Alarms: []record.Alarm{test, tau2On("port"), tau2On("starboard")}}
	})
	b.see("[data-shaft=port] .dwell.alarm")
	b.await("#banner .heading", "τ2 exceededport and starboard") // and not the newer test
}

func transientsAreNamed(f *fixture, b *browser) {
	shafts := twinInTheRange()
	shafts[1].Sections[0].Transient = true
	f.locked(func() { f.live.Shafts = shafts })
	b.await("[data-shaft=starboard] .stress .badge", "Transient")
	if text := b.text("[data-shaft=port] .stress .badge"); text != "" {
		b.t.Errorf("the steady shaft says %q", text)
	}
	f.commit(record.Event{Time: record.Time(time.Now().UnixNano()), Shaft: "port", Section: "intermediate", Event: "load_step", PeakStressMPa: 71.5})
	b.show("trends")
	b.await(".events", "Load step")
	b.await(".events", "71.5 MPa")
	b.show("watch")
}

// onScreen waits until each matching element lies wholly within the window.
func (b *browser) onScreen(selector string) {
	b.t.Helper()
	b.see(selector)
	b.until(fmt.Sprintf(`[...document.querySelectorAll(%q)].map(e => e.getBoundingClientRect())
		.every(r => r.top >= 0 && r.left >= 0 && r.bottom <= innerHeight && r.right <= innerWidth)`, selector))
}

func bothShaftsFitATablet(_ *fixture, b *browser) {
	b.do(chromedp.EmulateViewport(1024, 768))
	b.onScreen(".shaft .card")
}

func aPhoneKeepsTheBanner(f *fixture, b *browser) {
	f.commit(tau2On("port"))
	b.do(chromedp.EmulateViewport(390, 760))
	b.onScreen(".masthead :is(h1, a, button, time)")
	for _, view := range []string{"watch", "trends", "fatigue", "signals", "system", "alarms"} {
		b.show(view)
		b.until("(scrollTo(0, 1e5), document.documentElement.scrollWidth <= innerWidth)")
		b.onScreen("#banner")
	}
	b.until("scrollY > innerHeight")
	b.onScreen("#acknowledge")
	b.until(`document.querySelector('.history td:nth-child(4)')?.clientWidth > 300`)
	b.until(`(e => e.scrollWidth <= e.clientWidth)(document.querySelector('.history .scroll'))`)
}

func cancelDoesNotSilence(_ *fixture, b *browser) {
	b.click("#acknowledge")
	b.see("#sound:not([data-sounding])")
	b.click("dialog [type=button]")
	// A silence lasts a minute, so the wait must be much shorter than that.
	if horn := b.evaluate(`new Promise(done => setTimeout(() => done(sound.dataset.sounding), 1000))`); horn != "critical" {
		b.t.Errorf("after Cancel the horn is at %q", horn)
	}
}

func shelvingNeedsAReason(f *fixture, b *browser) {
	b.click(".entry .shelve")
	b.fill("by", "2/E")
	for _, reason := range []string{"", "  ", "gauge under repair"} {
		b.fill("note", reason)
		b.click("dialog [type=submit]")
	}
	b.until(`!document.querySelector('dialog[open]')`)
	if got := f.taken(); len(got) != 1 || got[0].Shelve.Note != "gauge under repair" {
		b.t.Errorf("the daemon got %+v", got)
	}
}

func historySpeaksPlainly(f *fixture, b *browser) {
	answered, cleared := tau2On("port"), tau2On("port")
	answered.Event, answered.By, answered.Time, answered.At = record.Acknowledged, "2/E", epoch.Add(time.Minute), epoch.Add(3*time.Hour)
	cleared.Kind, cleared.Event, cleared.Value, cleared.Message = record.BarredRangeDwell, record.Cleared, new(40.0), "mostly at 50.0 rpm"
	f.commit(answered, cleared, record.Quality{Time: epoch, Until: epoch + 1e9, Shaft: "port", Signal: "intermediate", Cause: "not_a_number"})
	b.await(".history td:first-child", "2026-01-01 03:00:0000:01:00 by the gateway's clock")
	b.await(".history", "ostly at 50.0 rpm")
	b.show("system")
	b.await("main", "Dropout")
}

func theWaveformShowsTheWorst(f *fixture, b *browser) {
	capture := func(at record.Time, mpa float32) record.Capture {
		return record.Capture{
			Time: at, Alarm: tau2On("starboard").ID(), Shaft: "starboard", Section: "intermediate", OffsetsS: []float32{0, 0.1, 0.2}, StressMPa: []float32{0, mpa, -mpa},
			Cycles: []record.CapturedCycle{{ToS: 1, AmplitudeMPa: float64(mpa), Tau1MPa: 64, Tau2MPa: 109}},
		}
	}
	worst := capture(epoch.Add(70*time.Second), 170)
	worst.WorstSince = epoch
	f.commit(capture(epoch, 117), worst)
	b.do(chromedp.EmulateViewport(1440, 900, chromedp.EmulateScale(2)))
	b.show("alarms")
	b.evaluate(`void (window.Plot = uPlot, window.drawn = [], window.uPlot = Object.assign(function (...all) {
		drawn.push(new Plot(...all)); return drawn.at(-1); }, Plot))`)
	b.click(`[data-alarm="tau2_exceeded/starboard/intermediate"] .waveform`)
	b.await("#waveform h2", "starboard")
	b.await("#waveform h3", "At its worst, 70 s later")
	b.until(`drawn.length >= 4 && drawn.at(-1).data.map(column => column[0]).join() == '70,170,64,109'`)
	// The size of the axes' text on the screen, in CSS pixels.
	b.until(`drawn.every(plot => parseFloat(plot.axes[0].font[0]) / devicePixelRatio > 11 && plot.axes[0].font[1] / devicePixelRatio > 11)`)
	if csv := b.download("#waveform a"); !strings.Contains(csv, ",70.1,starboard,intermediate,170,170,64,109\n") {
		b.t.Errorf("the file is\n%s", csv)
	}
}
