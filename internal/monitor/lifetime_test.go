package monitor_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

func (r *rig) totals() record.Fatigue { return *r.Live().Shafts[0].Sections[0].Fatigue }

// edited restarts with a change that drops the work in progress, and leaves the fatigue curve alone.
func (r *rig) edited(v course) *rig {
	r.t.Helper()
	vessel := v.vessel(r.t)
	vessel.Shafts[0].TrendInterval = r.vessel.Shafts[0].TrendInterval + time.Second
	if r.restartWith(vessel, r.options) {
		r.t.Fatalf("the edit kept the work in progress")
	}
	return r
}

// speedGaps returns the gaps on record for the speed signal, in seconds.
func (r *rig) speedGaps() (gaps [][2]float64) {
	for _, q := range all[record.Quality](r) {
		if q.Signal == "speed" && q.Cause == "gap" {
			gaps = append(gaps, [2]float64{seconds(q.Time), seconds(q.Until)})
		}
	}
	return gaps
}

func (r *rig) wantOneGap(name string, fromS, toS, slackS float64) {
	r.t.Helper()
	if gaps := r.speedGaps(); len(gaps) != 1 || math.Abs(gaps[0][0]-fromS) > slackS || math.Abs(gaps[0][1]-toS) > slackS {
		r.t.Errorf("%s: the gaps are %v, want one from %g to %g s", name, gaps, fromS, toS)
	}
}

func TestAGatewayThatDiesInPortAndReturnsAtSeaLeavesAGap(t *testing.T) {
	rpm := through(0, 30, 10, 0, 100, 0, 130, 80)
	v := course{kind: "pulses", seconds: 220, rateHz: 200, rpm: rpm, stress: sixth(func(s float64) float64 { return rpm(s) / 20 })}
	reports := v.posts(tenths)
	quiet := slices.DeleteFunc(slices.Clone(reports), func(p post) bool { return p.block.Len() == 0 })
	for name, c := range map[string]struct {
		posts []post
		fromS float64
	}{
		"it reports no pulses":           {without(without(reports, "speed", 40, 180), "stress", 40, 180), 40},
		"it sends only pulses":           {without(without(quiet, "speed", 40, 180), "stress", 40, 180), 40},
		"the stress returns first":       {without(without(quiet, "speed", 40, 180.5), "stress", 40, 180), 40},
		"only the speed is away":         {without(reports, "speed", 40, 180), 40},
		"only the pulses, with no words": {without(quiet, "speed", 40, 180), 10},
	} {
		r := newRig(t, v.vessel(t), false).send(c.posts...)
		r.wantOneGap(name, c.fromS, 180, 1)
		r.wantWatch(record.Watched)
		if passages := all[record.Passage](r); len(passages) > 0 {
			t.Errorf("%s: nobody saw %+v", name, passages)
		}
		if c.fromS == 40 && slices.ContainsFunc(all[record.Speed](r), func(s record.Speed) bool { return seconds(s.Time) > 41 && seconds(s.Time) < 180 }) {
			t.Errorf("%s: a speed is on record within the gap", name)
		}
	}
	for _, posts := range [][]post{reports, quiet} {
		if r := newRig(t, v.vessel(t), false).send(posts...); len(r.speedGaps()) > 0 || len(all[record.Passage](r)) != 1 {
			t.Errorf("with a gateway that stays alive: gaps %v, passages %+v", r.speedGaps(), all[record.Passage](r))
		}
	}
}

func TestAnOutageIsOnRecordThoughTheFileWasEditedMeanwhile(t *testing.T) {
	for _, kind := range []string{"rpm", "pulses"} {
		v := course{kind: kind, seconds: 150, rateHz: 200, rpm: steady(80), stress: sixth(steady(20))}
		posts := v.posts(tenths)
		r := newRig(t, v.vessel(t), false).send(posts[:2*300]...).edited(v).send(posts[2*1200:]...)
		r.wantOneGap(kind, 30, 120, 0.2)
		if r = newRig(t, v.vessel(t), false).send(posts[:2*300]...).edited(v).send(posts[2*300:]...); len(r.speedGaps()) > 0 {
			t.Errorf("%s: an edit alone left the gaps %v", kind, r.speedGaps())
		}
	}
}

func TestTimeThatWasCountedIsNotCountedAgain(t *testing.T) {
	const stopS = 500 // by then more messages have come than are known by their content
	for _, kind := range []string{"rpm", "pulses"} {
		v := course{kind: kind, seconds: stopS + 60, rateHz: 200, rpm: shuttle, stress: sixth(func(s float64) float64 { return resonance(0, shuttle(s)) })}
		posts := v.posts(tenths)
		for name, c := range map[string]struct {
			fromS, toS int
			edit       bool
		}{"all of it": {0, stopS, false}, "only old time": {5, 70, false}, "all of it, after an edit": {0, stopS, true}} {
			run := func(again []post) *rig {
				r := newRig(t, v.vessel(t), false).send(posts[:20*stopS]...)
				if c.edit {
					r.edited(v)
				}
				for i, p := range again { // within two seconds
					p.at = stopS*time.Second + time.Duration(i)*200*time.Microsecond
					r.send(p)
				}
				return r.send(posts[20*stopS:]...)
			}
			got, want := run(posts[20*c.fromS:20*c.toS]), run(nil)
			if got.totals().Cycles != want.totals().Cycles || got.totals().Damage != want.totals().Damage ||
				len(all[record.Passage](got)) != len(all[record.Passage](want)) || len(all[record.Alarm](got)) != len(all[record.Alarm](want)) {
				t.Errorf("%s, %s: got %+v\nwant %+v\nalarms %+v", kind, name, got.totals(), want.totals(), all[record.Alarm](got))
			}
		}
	}
}

func TestNewSamplesUnderAClockThatWentBackAreCounted(t *testing.T) {
	v := course{seconds: 200, rateHz: 200, rpm: through(0, 79, 200, 81), stress: sixth(steady(20))}
	posts := restamped(v, func(_ post, ns int64) int64 { return ns - 90e9*min(1, ns/100e9) })
	for _, edit := range []bool{false, true} {
		r := newRig(t, v.vessel(t), false).send(posts[:2*1000]...)
		if edit {
			r.edited(v)
		}
		r.send(posts[2*1000:]...).wantWatch(record.Watched)
		near(t, "the counted seconds", 3600*r.totals().CountedHours, 195, 3)
	}
}

func TestOldMessagesInRealTimeAddToNoTotal(t *testing.T) {
	const stopS = 1500
	for _, kind := range []string{"rpm", "pulses"} {
		v := course{kind: kind, seconds: stopS + 60, rateHz: 200, rpm: shuttle, stress: sixth(func(s float64) float64 { return resonance(0, shuttle(s)) })}
		posts := v.posts(tenths)
		for _, fromS := range []int{0, 505, 717} {
			r := newRig(t, v.vessel(t), false).send(posts[:20*stopS]...)
			before, passages := r.totals(), len(all[record.Passage](r))
			for _, p := range posts[20*fromS : 20*(fromS+300)] {
				p.at += time.Duration(stopS-fromS) * time.Second
				r.send(p)
			}
			// Only the cycles that were still in the filters may be added.
			near(t, "the counted seconds", 3600*r.totals().CountedHours, 3600*before.CountedHours, 3)
			if got := len(all[record.Passage](r)); got != passages || r.totals().BarredRanges[0].Passages != before.BarredRanges[0].Passages {
				t.Errorf("%s, from %d s: %d passages, want %d", kind, fromS, got, passages)
			}
			r.wantWatch(record.Unwatched)
		}
	}
}

func TestAClockThatGoesBackWithinABacklogLosesNoSamples(t *testing.T) {
	for name, rpm := range map[string]func(float64) float64{"a changing speed": through(0, 62, 400, 72), "a constant speed": steady(70)} {
		v := course{seconds: 400, rateHz: 200, rpm: rpm, stress: sixth(through(0, 20, 330, 20, 330.2, 110, 331, 110, 331.2, 20))}
		posts := restamped(v, func(_ post, ns int64) int64 { return ns - (120e9+1234567)*min(1, ns/300e9) })
		for i, p := range posts[20*200:] {
			posts[20*200+i].at = 200*time.Second + (p.at-200*time.Second)/1000
		}
		r := newRig(t, v.vessel(t), false).send(posts...)
		near(t, "the counted seconds at "+name, 3600*r.totals().CountedHours, 395, 3)
		if len(r.alarms(record.Tau2Exceeded)) == 0 || !r.hasQuality("clock_jump") {
			t.Errorf("%s: alarms %+v", name, all[record.Alarm](r))
		}
	}
}

func TestAnEditOfADelayDoesNotMakeARepeatCount(t *testing.T) {
	v := course{seconds: 300, rateHz: 200, rpm: through(0, 62, 300, 72), stress: sixth(steady(20))}
	posts := v.posts(tenths)
	r := newRig(t, v.vessel(t), false).send(posts...)
	vessel, before := v.vessel(t), r.totals().Cycles
	vessel.Shafts[0].Speed.Delay, vessel.Shafts[0].Sections[0].Sensor.Delay = 2*time.Second, 2*time.Second
	r.restartWith(vessel, r.options)
	for i, p := range posts {
		p.at = 300*time.Second + time.Duration(i)*200*time.Microsecond
		r.send(p)
	}
	if r.wait(310 * time.Second); r.totals().Cycles != before {
		t.Errorf("%g cycles, want %g", r.totals().Cycles, before)
	}
}

func TestPastDamageStaysWhenTheCurveIsEdited(t *testing.T) {
	for name, edit := range map[string]func(*config.Section){
		"a stronger steel": func(s *config.Section) { s.Material.TensileMPa = 750 },
		"a weaker steel":   func(s *config.Section) { s.Material.TensileMPa = 450 },
		"a curve":          func(s *config.Section) { s.SNCurve = &config.SNCurve{KneeMPa: 20, KneeCycles: 1e6, Slope: 5} },
	} {
		// The vibration dies away, so nearly all of its ranges stay open. It grows again later, and would close them.
		s := newWearShip(t, wearVessel(t, "", ""), false, 50, 0)
		s.amplitude = func(at, _ float64) float64 { return 5 + 140*math.Exp(-max(0, at-5)/4)*min(1, math.Floor(at/5)) }
		before := s.run(40).totals()
		v := wearVessel(t, "", "")
		edit(&v.Shafts[0].Sections[0])
		s.restartWith(v, s.options)
		if after := s.totals(); after.Damage != before.Damage || after.Cycles != before.Cycles {
			t.Errorf("%s: the damage went from %g to %g", name, before.Damage, after.Damage)
		}
		wantShare(t, name+": the damage after a calm minute", s.run(60).totals().Damage, before.Damage, 1e-4)
	}
}

func TestARenamedSectionKeepsItsTotalsAndItsAlarm(t *testing.T) {
	const keys = "damage_alarm: 0.001"
	renamed := func(shaftWas, sectionWas string) *config.Vessel {
		v := wearVessel(t, keys, "")
		sh := &v.Shafts[0]
		sh.Misfire.Signal = "aft"
		if sh.Sections[0].ID, sh.Sections[0].RenamedFrom = "aft", sectionWas; shaftWas != "" {
			sh.ID, sh.RenamedFrom = "port", shaftWas
		}
		return v
	}
	worn := func() *wearShip { return newWearShip(t, wearVessel(t, keys, ""), false, 50, 111.98).run(20) }
	active := func(s *wearShip) (ids []string) {
		for _, a := range s.Live().Alarms {
			if a.Active && (a.Kind == record.FatigueDamage || a.Kind == record.TotalsUnclaimed) {
				ids = append(ids, a.ID())
			}
		}
		return ids
	}

	s := worn()
	before := s.totals()
	s.restartWith(renamed("main", "line"), s.options)
	if s.advance(s.now); s.totals().Damage != before.Damage || !slices.Equal(active(s), []string{"fatigue_damage/port/aft"}) {
		t.Errorf("with renamed_from: %+v, alarms %v", s.totals(), active(s))
	}

	// The engineer forgets renamed_from, sees the warning, and then adds it.
	s = worn()
	s.restartWith(renamed("", ""), s.options)
	if s.advance(s.now); !slices.Equal(active(s), []string{"totals_unclaimed/main/line"}) || !strings.Contains(s.alarms(record.TotalsUnclaimed)[0].Action, "renamed_from") {
		t.Errorf("without renamed_from: alarms %v", active(s))
	}
	meanwhile := s.run(10).totals()
	for range 2 { // a second start must not add them again
		s.restartWith(renamed("", "line"), s.options)
		s.advance(s.now)
		wantShare(t, "the joined damage", s.totals().Damage, before.Damage+meanwhile.Damage, 1e-12)
		if !slices.Equal(active(s), []string{"fatigue_damage/main/aft"}) {
			t.Errorf("with renamed_from added later: alarms %v", active(s))
		}
	}

	// A renewed shaft starts from zero, and one acknowledgement settles that for good.
	s = worn()
	s.restartWith(renamed("", ""), s.options)
	s.advance(s.now)
	must(t, s.Apply(record.Command{Acknowledge: &record.Action{Alarm: "totals_unclaimed/main/line", By: "C/E"}}))
	s.advance(s.now)
	s.restart()
	if s.advance(s.now); len(active(s)) > 0 {
		t.Errorf("after the acknowledgement: alarms %v", active(s))
	}
}
