package trial

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/report"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/store/history"
)

// at is a time that many seconds into the voyage.
func at(seconds int) record.Time { return record.Time(1766311200+seconds) * 1e9 }

// storeVoyage stores what the monitor makes of the built-in ship's runs.
func storeVoyage(t *testing.T, options monitor.Options, runs ...sim.Options) *store.Store {
	t.Helper()
	s, v := newStore(t), sim.Vessel()
	m, err := monitor.New(v, options)
	if err != nil {
		t.Fatal(err)
	}
	for _, o := range runs {
		o.CriticalRPM, o.RateHz = cmp.Or(o.CriticalRPM, 53), 200
		play(t, v, m, o)
		m.Finish()
	}
	if err := s.Commit(store.Batch{Records: m.Drain()}); err != nil {
		t.Fatal(err)
	}
	return s
}

func fromStore(t *testing.T, v *config.Vessel, s *store.Store, from, to record.Time, want Verdict) *Result {
	t.Helper()
	r, err := FromStore(t.Context(), v, s, from, to)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	if r.Verdict != want {
		t.Fatalf("verdict %s, want %s: %q %q", r.Verdict, want, r.Failures, r.Doubts)
	}
	worst, bestFirst := 0, []report.Tone{report.Plain, report.Caution, report.Bad}
	for _, row := range r.summary().Rows {
		worst = max(worst, slices.Index(bestFirst, row.Tone))
	}
	if []Verdict{Pass, Inconclusive, Fail}[worst] != want {
		t.Errorf("the verdict is %s, and the summary says %v", want, r.summary().Rows)
	}
	for _, format := range []report.Format{report.HTML, report.PDF} {
		if err := r.Document().Write(new(bytes.Buffer), format, ""); err != nil {
			t.Error(err)
		}
	}
	return r
}

func TestReportFromStoredRecords(t *testing.T) {
	s := storeVoyage(t, monitor.Options{Offline: true},
		sim.Options{StartNs: int64(at(0)), Programme: sim.From(40).Ramp(66, 300).Ramp(40, 20).Hold(10), PeakMPa: 85},
		sim.Options{StartNs: int64(at(1000)), Programme: sim.From(40).Ramp(66, 100), PeakMPa: 140},
		sim.Options{StartNs: int64(at(2000)), Programme: sim.From(70).Hold(90), PeakMPa: 85, Faults: []sim.Fault{{Kind: sim.Flat, Span: sim.Span{FromS: 30, ToS: 45}}}},
		sim.Options{StartNs: int64(at(3000)), Programme: sim.From(70).Hold(90), PeakMPa: 85})

	first := fromStore(t, sim.Vessel(), s, at(0), at(400), Pass)
	shaft, section := first.Shafts[0], first.Shafts[0].Sections[0]
	if c := section.Criticals[0]; c.Order != 6 || math.Abs(c.RPM/53-1) > 0.005 || math.Abs(c.StressMPa/85-1) > 0.02 || len(shaft.Passages) != 2 {
		t.Errorf("critical %+v and passages %+v, want 85 MPa at 53 rpm, passed twice", c, shaft.Passages)
	}
	var page bytes.Buffer
	if err := first.Document().WriteHTML(&page); err != nil || !strings.Contains(page.String(), "2025-12-21 10:00:") || !strings.Contains(page.String(), "stored records") {
		t.Errorf("the report does not say when and from what it was made (%v)", err)
	}

	second := fromStore(t, sim.Vessel(), s, at(900), at(1200), Fail)
	if c := second.Shafts[0].Sections[0].Worst; math.Abs((slices.Max(c.vibration)-slices.Min(c.vibration))/2-c.StressMPa) > 0.01 {
		t.Errorf("the waveform does not reach the %.1f MPa of its caption", c.StressMPa)
	}
	both := fromStore(t, sim.Vessel(), s, 0, at(1200), Fail)
	damage := func(r *Result) float64 { return r.Shafts[0].Sections[0].Fatigue.Damage }
	if math.Abs(damage(first)+damage(second)-damage(both)) > 1e-9*damage(both) || damage(first) <= 0 {
		t.Errorf("damage %g and %g, but %g together", damage(first), damage(second), damage(both))
	}
	if !strings.Contains(strings.Join(both.Doubts, "\n"), "nothing is stored for 11m") {
		t.Errorf("doubts %q, want the hole between the runs", both.Doubts)
	}

	fromStore(t, sim.Vessel(), s, at(2000), at(2100), Inconclusive)
	if last := fromStore(t, sim.Vessel(), s, at(2900), 0, Pass); len(last.Alarms) > 0 {
		t.Errorf("alarms %+v from before the range", last.Alarms)
	}
	if _, err := FromStore(t.Context(), sim.Vessel(), s, at(500), at(600)); !errors.Is(err, ErrNoData) {
		t.Errorf("error %v, want ErrNoData", err)
	}
}

func TestStoredRecordsOfARenamedSection(t *testing.T) {
	s := storeVoyage(t, monitor.Options{}, sim.Options{StartNs: int64(at(0)), Programme: sim.From(40).Ramp(66, 40)})
	v := sim.Vessel()
	renamed := v.Shafts[0].Sections[0]
	renamed.ID = "new"
	v.Shafts[0].Sections = append(v.Shafts[0].Sections, renamed)
	fromStore(t, v, s, 0, 0, Inconclusive)
	v.Shafts[0].Sections = v.Shafts[0].Sections[1:]
	if _, err := FromStore(t.Context(), v, s, 0, 0); !errors.Is(err, ErrNoData) {
		t.Errorf("error %v, want ErrNoData", err)
	}
}

func wantLine(t *testing.T, lines []string, want string) {
	t.Helper()
	if !strings.Contains(strings.Join(lines, "\n"), want) {
		t.Errorf("%q does not say %q", lines, want)
	}
}

// The stress is still above τ1 as the shaft leaves the barred range. The cycles before, in the same window, are higher and permitted.
func TestAnExcessBesideABarredRangeFailsFromTheStore(t *testing.T) {
	o := sim.Options{StartNs: int64(at(0)), Programme: sim.From(40).Hold(20).Ramp(70, 60).Hold(20), PeakMPa: 100, CriticalRPM: 55.5, RateHz: 200}
	direct, stored := bothWays(t, sim.Vessel(), o)
	if direct.Verdict == Pass || stored.Verdict != direct.Verdict || !slices.Equal(stored.Failures, direct.Failures) {
		t.Errorf("analyze gives %s %q, and the store %s %q", direct.Verdict, direct.Failures, stored.Verdict, stored.Failures)
	}
}

func TestReportOverTrimmedTime(t *testing.T) {
	s := storeVoyage(t, monitor.Options{}, sim.Options{StartNs: int64(at(0)), PeakMPa: 140, Programme: sim.From(40).Ramp(80, 200).Hold(1500)})
	damage := func(r *Result) float64 { return r.Shafts[0].Sections[0].Fatigue.Damage }
	whole, calm := fromStore(t, sim.Vessel(), s, 0, 0, Fail), fromStore(t, sim.Vessel(), s, at(300), 0, Pass)
	s.SetLimits(store.Limits{MaxBytes: 3 << 20})
	if _, err := s.Trim(); err != nil {
		t.Fatal(err)
	}
	if trimmed := fromStore(t, sim.Vessel(), s, 0, 0, Fail); trimmed.Failures[0] != whole.Failures[0] || damage(trimmed) != damage(whole) {
		t.Errorf("after trimming: %q and a damage of %g; before: %q and %g", trimmed.Failures, damage(trimmed), whole.Failures, damage(whole))
	}
	trimmed := fromStore(t, sim.Vessel(), s, at(300), 0, Inconclusive)
	wantLine(t, trimmed.Doubts, "the records from 2025-12-21 10:05:00 to")
	if math.Abs(damage(trimmed)-damage(calm)) > 1e-6*damage(whole) {
		t.Errorf("the calm time did a damage of %g, and of %g after trimming; the whole voyage did %g", damage(calm), damage(trimmed), damage(whole))
	}
	fromStore(t, sim.Vessel(), s, at(1600), 0, Pass)
}

func TestThePastKeepsTheLimitsOfItsTime(t *testing.T) {
	s := storeVoyage(t, monitor.Options{}, sim.Options{StartNs: int64(at(0)), Programme: sim.From(40).Ramp(66, 300), PeakMPa: 85})
	before := fromStore(t, sim.Vessel(), s, 0, 0, Pass).Shafts[0].Sections[0].Worst
	weaker := sim.Vessel()
	weaker.Shafts[0].Sections[0].Material.TensileMPa, weaker.Shafts[0].BarredRanges = 400, nil
	if err := s.Commit(store.Batch{Records: []record.Record{record.Settings{Time: at(1000), Changes: history.Changes(sim.Vessel(), weaker)}}}); err != nil {
		t.Fatal(err)
	}
	r := fromStore(t, weaker, s, 0, 0, Pass)
	if after := r.Shafts[0].Sections[0].Worst; *after.PercentOfLimit != *before.PercentOfLimit || after.Tau2Clause != before.Tau2Clause || len(r.Shafts[0].DeclaredRanges) != 1 {
		t.Errorf("the worst cycle was %+v, and is now %+v, with the ranges %+v", before, after, r.Shafts[0].DeclaredRanges)
	}
	wantLine(t, r.Warnings, "material.tensile_mpa from 600 to 400")

	// An edit of which the store knows nothing cannot turn a failure into a pass.
	s = storeVoyage(t, monitor.Options{}, sim.Options{StartNs: int64(at(0)), Programme: sim.From(40).Ramp(66, 100), PeakMPa: 130})
	stronger := sim.Vessel()
	stronger.Shafts[0].Sections[0].OuterDiameterMM = 50
	wantLine(t, fromStore(t, stronger, s, 0, 0, Fail).Warnings, "judged against other limits")
}

func TestAGapThatGoesOnIsStated(t *testing.T) {
	s := storeVoyage(t, monitor.Options{}, sim.Options{StartNs: int64(at(0)), Programme: sim.From(70).Hold(60)})
	gap := record.Alarm{Time: at(70), Active: true, AlarmKey: record.AlarmKey{Kind: record.DataGap, Shaft: "main", Section: "speed"}}
	if err := s.Commit(store.Batch{Records: []record.Record{gap}}); err != nil {
		t.Fatal(err)
	}
	wantLine(t, fromStore(t, sim.Vessel(), s, 0, 0, Pass).Warnings, "main/speed: data was missing from 2025-12-21 10:01:10")
}
