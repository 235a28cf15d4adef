package web

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func turning(stressMPa *float64) []record.LiveShaft {
	return []record.LiveShaft{{
		ID: "main", RatedRPM: 100, Motion: record.Turning, RPM: new(81.5),
		Sections: []record.LiveSection{{ID: "intermediate", StressMPa: stressMPa, Tau1MPa: new(44.0)}},
	}}
}

// These are the states that a healthy demo never reaches. They share one browser, which is slow to start.
func TestPageInTrouble(t *testing.T) {
	t.Parallel()
	f, b := start(t, ""), newBrowser(t)
	link := testenv.StartLink(t, strings.TrimPrefix(f.url, "http://"))
	f.locked(func() { f.live = record.Live{Shafts: turning(new(12.3))} })
	b.open("http://" + link.Addr)
	for _, step := range []func(*fixture, *browser, *testenv.Link){
		staleLooksStale, watchShowsWhatItIsSent, anOldAlarmHidesNothing, oneRefusalHoldsUpNoOther, jackupIsDrawnAsItIsPumped,
		longTrendShowsItsWorst, textStaysText, refusalsAreShown, anotherSiteCannotAcknowledge,
	} {
		step(f, b, link)
	}
}

func staleLooksStale(f *fixture, b *browser, link *testenv.Link) {
	well := func() {
		b.await("#banner", "No alarms")
		b.await(".now", "12.3")
		b.await(".rpm", "81.5")
	}
	blind := func(banner string) {
		b.await("#banner", banner)
		if text := b.text("main.stale"); text == "" || strings.Contains(text, "12.3") || strings.Contains(text, "81.5") {
			b.t.Errorf("%s: the view is not marked stale, or shows an old reading: %q", banner, text)
		}
	}
	well()
	for watch, heading := range map[record.Watch]string{record.Starting: "Waiting for data", record.Unwatched: "Not watched"} {
		shafts := turning(nil)
		shafts[0].Watch, shafts[0].Unseen = watch, "No recent reading of the stress at intermediate."
		f.locked(func() { f.live.Shafts = shafts })
		b.await("#banner", heading)
	}
	b.await(".stress.nodata .now", "—")
	// An alarm that is over must not cover that up.
	cleared := tau1Alarm
	cleared.Active = false
	f.locked(func() { f.live.Alarms = []record.Alarm{cleared} })
	b.await("#banner", "1 to acknowledge")
	f.locked(func() { f.live.Alarms = nil })

	f.locked(func() { f.live.Shafts, f.health.Stalled = turning(new(12.3)), true })
	blind("Monitoring has stalled")
	f.locked(func() { f.health.Stalled = false })
	well()

	link.Hang() // a pulled cable: no error, and no answer
	blind("No connection")
	link.Restore()
	well()
}

// The stress, τ1, τ2 and the ranges stay the same throughout, so a page that judged them itself would not change.
func watchShowsWhatItIsSent(f *fixture, b *browser, _ *testenv.Link) {
	for _, c := range []struct {
		barred             bool
		limit              torsion.LimitName
		share              float64
		standing           torsion.Standing
		text, dial, colour string
	}{
		{true, torsion.Tau2, 0.71, torsion.Transient, "Of the limit τ271%", ".rpm.barred", ".now.warning"},
		{false, torsion.Tau1, 1.12, torsion.OverTau1, "Of the limit τ1112%", ".rpm:not(.barred)", ".now.alarm"},
		{true, torsion.Tau2, 1.05, torsion.OverTau2, "Of the limit τ2105%", ".rpm.barred", ".now.critical"},
		{false, torsion.Tau1, 0.4, torsion.Within, "Of the limit τ140%", ".rpm:not(.barred)", ".now:not(.warning, .alarm, .critical)"},
	} {
		shafts := turning(new(12.3))
		section := &shafts[0].Sections[0]
		shafts[0].Barred, section.Limit, section.ShareOfLimit, section.Standing = c.barred, c.limit, &c.share, record.StandingName(c.standing)
		f.locked(func() { f.live.Shafts = shafts })
		b.await(".stress .headline", c.text)
		b.see(c.dial)
		b.see(c.colour)
	}
}

var bearingAlarm = record.Alarm{
	Time: epoch, Since: epoch, Active: true, Event: record.Raised,
	AlarmKey: record.AlarmKey{Kind: record.BearingLoad, Shaft: "main", Bearing: "aft"},
	Cause:    record.Cause{Severity: record.Major, Message: "too light"},
}

func anOldAlarmHidesNothing(f *fixture, b *browser, _ *testenv.Link) {
	old, stress, passing := bearingAlarm, tau1Alarm, turning(new(12.3))
	old.Acknowledged, stress.Acknowledged = true, true
	passing[0].BarredRanges = []record.LiveRange{{FromRPM: 78.5, ToRPM: 88, MaxDwellS: 30, DwellS: new(4.0)}}
	fresh := record.Alarm{Time: epoch, Since: epoch, Active: true, AlarmKey: record.AlarmKey{Kind: record.StorageLow}, Cause: record.Cause{Severity: record.Warning}}
	for _, c := range []struct {
		shafts []record.LiveShaft
		alarms []record.Alarm
		want   string
	}{
		{turning(new(12.3)), []record.Alarm{old}, "Bearing load"},
		{passing, []record.Alarm{old}, "between 78.5 and 88 rpm"},
		{turning(new(12.3)), []record.Alarm{old, fresh}, "Storage is running out"},
		{passing, []record.Alarm{old, fresh, stress}, "τ1 exceeded"},
		{turning(new(12.3)), nil, "No alarms"},
	} {
		f.locked(func() { f.live = record.Live{Shafts: c.shafts, Alarms: c.alarms} })
		b.await("#banner .words", c.want)
	}
}

func oneRefusalHoldsUpNoOther(f *fixture, b *browser, _ *testenv.Link) {
	f.locked(func() { f.live.Alarms = []record.Alarm{tau1Alarm, bearingAlarm} })
	b.show("alarms")
	b.click("#acknowledge-all")
	b.await("dialog[open] ul", "τ1 exceeded")
	again := tau1Alarm
	again.Since = again.Since.Add(time.Minute)
	f.locked(func() { f.live.Alarms = []record.Alarm{again, bearingAlarm} })
	b.evaluate(`document.querySelector('dialog [name=by]').value = '2/E'`)
	b.click("dialog [type=submit]")
	b.await("dialog[open] .failed", "raised again")
	if got := f.taken(); len(got) != 1 || got[0].Acknowledge.Alarm != bearingAlarm.ID() {
		b.t.Errorf("the daemon got %+v", got)
	}
	if left := b.text("dialog[open] ul"); strings.Contains(left, "Bearing") {
		b.t.Errorf("the dialog still lists %q", left)
	}
	// The dialog now shows the new raising, so a second try is for that one.
	b.await("dialog[open] ul", "Raised 00:01:00")
	b.click("dialog [type=submit]")
	b.until(`!document.querySelector('dialog[open]')`)
	if got := f.taken(); len(got) != 1 || !again.RaisedAt(got[0].Acknowledge.Since) {
		b.t.Errorf("on the second try the daemon got %+v", got)
	}
}

func jackupIsDrawnAsItIsPumped(f *fixture, b *browser, _ *testenv.Link) {
	curve := []jackup.Sample{{}, {LoadKN: 60, LiftMM: 0.1}, {LoadKN: 72.5, LiftMM: 0.5}, {LoadKN: 55.5, LiftMM: 0.3}}
	pump := func(phase record.JackPhase, samples int) {
		shafts := turning(new(12.3))
		jack := &record.LiveJack{Here: true, Phase: phase, LoadKN: &curve[samples-1].LoadKN}
		shafts[0].Bearings = []record.LiveBearing{{ID: "aft", Phase: phase, Curve: curve[:samples], Jack: jack}}
		f.locked(func() { f.live = record.Live{Shafts: shafts} })
	}
	const strokes = `['data', 'second'].map(c => document.querySelector('.curve path.' + c)?.getAttribute('d').split('L').length - 1)`
	pump("lifting", 3)
	b.show("bearings")
	b.await(".pumping", "72.5")
	b.until(strokes + ` == '2,0'`)
	pump("lowering", 4)
	b.await(".pumping", "55.5")
	b.until(strokes + ` == '2,1'`)
}

func longTrendShowsItsWorst(f *fixture, b *browser, _ *testenv.Link) {
	now := record.Time(time.Now().UnixNano())
	records := []record.Record{trendAt(now.Add(-100*24*time.Hour-time.Second), 63)}
	for day := range 150 {
		records = append(records, trendAt(now.Add(-time.Duration(day)*24*time.Hour), 9))
	}
	f.commit(records...)
	b.show("trends")
	b.await("#worst", "9.00 MPa, 20 % of τ1")
	b.click(".choice button:nth-child(7)")
	b.await(".choice [aria-pressed=true]", "6 mo")
	b.await("#worst", "63.0 MPa, 140 % of τ1")
}

func textStaysText(f *fixture, b *browser, _ *testenv.Link) {
	const markup = `<img src=x onerror=alert(1)>"'&amp;`
	alarm := tau1Alarm
	alarm.Message, alarm.Action, alarm.Clause, alarm.By, alarm.Note = markup, markup, markup, markup, markup
	f.commit(alarm)
	f.locked(func() { f.live.Alarms = []record.Alarm{alarm} })
	b.show("alarms")
	for _, place := range []string{"#banner", ".entry", ".history"} {
		b.await(place, markup)
	}
	if images := b.evaluate("document.images.length"); images != "0" {
		b.t.Errorf("%s elements came from text", images)
	}
	b.await("title", "ALARM")
	if sounding := b.evaluate("document.getElementById('sound').dataset.sounding"); sounding != "alarm" {
		b.t.Errorf("the horn is at %q", sounding)
	}
}

func refusalsAreShown(f *fixture, b *browser, _ *testenv.Link) {
	f.locked(func() {
		f.health.Broker = record.BrokerHealth{Connected: true, AnnounceProblem: "connection lost", Refusals: []record.ClientRefusal{
			{Time: tau1Alarm.Time, Address: "10.0.0.7", ClientID: "gw.ship.local", Cause: "its client id holds a dot", Count: 12},
		}}
	})
	b.show("system")
	for _, text := range []string{"gw.ship.local at 10.0.0.7", "client id holds a dot", "Not publishing"} {
		b.await("main", text)
	}
}

func anotherSiteCannotAcknowledge(f *fixture, b *browser, _ *testenv.Link) {
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<!doctype html><p>other") }))
	defer other.Close()
	post := fmt.Sprintf(`Promise.allSettled(['cors', 'no-cors'].map(mode =>
		fetch(%q, {method: 'POST', mode, headers: {'Content-Type': 'application/json'}, body: %q})))`, f.url+ackPath, ackBody)
	b.open(other.URL)
	b.evaluate(post)
	if commands := f.taken(); len(commands) > 0 {
		b.t.Errorf("another site's page sent %v", commands)
	}
	b.open(f.url)
	b.evaluate(post)
	if len(f.taken()) == 0 {
		b.t.Error("the same script does nothing on the page's own origin, so it proves nothing")
	}
}
