package monitor_test

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

const (
	tau1Alarm  = "tau1_exceeded/main/line"
	tau2Alarm  = "tau2_exceeded/main/line"
	dwellAlarm = "barred_range_dwell/main"
)

// burst is 20 MPa, but for a higher amplitude between two times.
func burst(fromS, toS, mpa float64) func(s, turns float64) float64 {
	return sixth(through(0, 20, fromS, 20, fromS+0.3, mpa, toS, mpa, toS+0.3, 20))
}

// At 70 rpm τ1 is 53.2 MPa and τ2 90.5; at 53 rpm, 64.2 and 109.2; at 95 rpm τ1 is 36.4.
func TestStressAlarms(t *testing.T) {
	for name, c := range map[string]struct {
		rpm    float64
		stress func(s, turns float64) float64
		fails  bool
		want   []change
	}{
		"just below τ1":       {70, burst(5, 20, 52), false, nil},
		"briefly above τ1":    {70, burst(10, 11.5, 60), true, nil},
		"transient, in range": {53, burst(5, 20, 100), false, nil},
		"above τ1": {70, burst(10, 20, 55), true,
			[]change{{"raised " + tau1Alarm, 12.5, 14.5}, {"cleared " + tau1Alarm, 23, 25}}},
		"above τ1, where there is no τ2": {95, burst(10, 20, 64), true,
			[]change{{"raised " + tau1Alarm, 12.5, 14}, {"cleared " + tau1Alarm, 23, 25}}},
		"hovering about τ1": {70, sixth(func(s float64) float64 { return 54 + 2*math.Sin(s) }), true,
			[]change{{"raised " + tau1Alarm, 3, 10}}},
		"above τ2 in the range": {53, burst(10, 12, 115), true,
			[]change{{"raised " + tau2Alarm, 10.2, 10.8}, {"cleared " + tau2Alarm, 15, 17.5}}},
	} {
		t.Run(name, func(t *testing.T) {
			r := sailed(t, course{seconds: 29, rpm: steady(c.rpm), stress: c.stress})
			r.wantAlarms(c.want...)
			if r.failed() != c.fails {
				t.Errorf("failed = %v", r.failed())
			}
		})
	}
}

func TestAnAlarmNamesItsClauseAndKeepsItsWaveform(t *testing.T) {
	r := sailed(t, course{seconds: 29, rpm: steady(53), stress: burst(15, 17, 115)})
	cleared := all[record.Alarm](r)[1]
	near(t, "the highest value", *cleared.Value, 115, 1)
	near(t, "the limit", *cleared.Limit, 1.7*26.35*(3-2*0.53*0.53), 0.1)
	if !strings.Contains(cleared.Clause, "M68") || cleared.Action == "" || cleared.Severity != record.Critical {
		t.Errorf("%+v", cleared)
	}
	capture := all[record.Capture](r)[0]
	peak := slices.Index(capture.StressMPa, slices.Max(capture.StressMPa))
	near(t, "the captured peak", float64(capture.StressMPa[peak]), 30+115, 1.5)
	near(t, "its time", seconds(capture.Time)+float64(capture.OffsetsS[peak]), 16.15, 0.9)
	if capture.Alarm != tau2Alarm || capture.Time != cleared.Since || capture.OffsetsS[0] > -5 || capture.OffsetsS[len(capture.OffsetsS)-1] < 3 {
		t.Errorf("capture of %s from %g s to %g s", capture.Alarm, capture.OffsetsS[0], capture.OffsetsS[len(capture.OffsetsS)-1])
	}
}

func TestPassagesAndDwell(t *testing.T) {
	// Up at 2 rpm/s; into the range and back out at the top; down with a stay of 40 s.
	rpm := through(0, 30, 20, 70, 25, 70, 30, 55, 35, 70, 40, 70, 48.5, 53, 88.5, 53, 100, 30)
	r := sailed(t, course{seconds: 110, rpm: rpm, stress: sixth(through(0, 10, 10, 10, 11, 80, 12, 80, 13, 10))})
	r.wantAlarms(change{"raised " + dwellAlarm, 76, 77.5}, change{"cleared " + dwellAlarm, 91, 93})
	passages := all[record.Passage](r)
	if len(passages) != 2 || passages[0].Direction != "up" || passages[1].Direction != "down" || passages[0].Incomplete || r.failed() {
		t.Fatalf("failed %v, passages %+v", r.failed(), passages)
	}
	near(t, "the time of entering", seconds(passages[0].Time), 9, 0.01)
	near(t, "the way up", passages[0].DurationS, 5, 0.01)
	near(t, "the way down", passages[1].DurationS, 45, 0.01)
	near(t, "the peak going up", *passages[0].PeakStressMPa, 80, 1.6)
	worst := slices.MaxFunc(r.windows, func(a, b monitor.Window) int { return cmp.Compare(a.StressMPa, b.StressMPa) })
	near(t, "the speed of that peak", worst.PeakRPM, 53, 2)
	near(t, "the peak going down", *passages[1].PeakStressMPa, 10, 0.2)
}

func TestHuntingAcrossAnEdgeDoesNotRestartTheDwell(t *testing.T) {
	r := sailed(t, course{seconds: 45, rpm: func(s float64) float64 { return 57.5 + 0.9*math.Sin(s) }, stress: sixth(steady(10))})
	r.wantAlarms(change{"raised " + dwellAlarm, 30, 38})
}

func TestAReloadInsideTheRangeKeepsTheDwellAlarm(t *testing.T) {
	v := course{seconds: 70, rpm: through(0, 53, 55, 53, 60, 70), stress: sixth(steady(10))}
	posts := v.posts(tenths)
	r := newRig(t, v.vessel(t), false).send(posts[:20*40]...)
	v.shaft = strings.Replace(twoStroke, "from_rpm: 48", "from_rpm: 47", 1)
	r.restartWith(v.vessel(t), r.options)
	r.send(posts[20*40:]...).wantAlarms(change{"raised " + dwellAlarm, 30, 33}, change{"cleared " + dwellAlarm, 56, 59})
}

func TestStoppingAndReversing(t *testing.T) {
	rpm := through(0, 70, 15, 70, 29, 0, 50, 0, 64, -70)
	for _, kind := range []string{"rpm", "angle", "pulses", "waveform"} {
		t.Run(kind, func(t *testing.T) {
			v := course{kind: kind, rateHz: 1000, seconds: 80, rpm: rpm, stress: func(s, turns float64) float64 {
				return rpm(s) / 70 * sixth(steady(20))(s, turns)
			}}
			posts := v.posts(tenths)
			middle := slices.IndexFunc(posts, func(p post) bool { return p.at > 45*time.Second })
			r := newRig(t, v.vessel(t), false).send(posts[:middle]...)
			if live := r.Live().Shafts[0]; live.Motion != record.Stopped || *live.RPM != 0 || live.Sections[0].StressMPa != nil {
				t.Errorf("at standstill: %+v", live)
			}
			for _, r := range []*rig{r.send(posts[middle:]...), analysed(t, v)} {
				r.wantAlarms()
				last := r.windows[len(r.windows)-1]
				near(t, "rpm astern", last.RPM, 70, 0.01)
				near(t, "stress astern", last.StressMPa, 20, 0.2)
				stood := slices.ContainsFunc(r.windows, func(w monitor.Window) bool { return seconds(w.Time) > 29 && seconds(w.Time) < 50 })
				if signed := kind == "rpm" || kind == "angle"; last.Astern != signed || stood || len(all[record.Passage](r)) != 2 || len(all[record.Quality](r)) > 0 {
					t.Errorf("astern %v, a window at standstill %v, passages %+v, faults %+v", last.Astern, stood, all[record.Passage](r), all[record.Quality](r))
				}
			}
		})
	}
}

func TestAStoppedShaftHoldsNoGrowingBuffer(t *testing.T) {
	for _, kind := range []string{"rpm", "pulses"} {
		size := func(seconds float64) float64 {
			r := sailed(t, course{kind: kind, rateHz: 200, seconds: seconds, rpm: steady(0), stress: sixth(steady(0))})
			r.wantAlarms()
			checkpoint, err := r.Checkpoint()
			if err != nil {
				t.Fatal(err)
			}
			return float64(len(checkpoint))
		}
		if short, long := size(450), size(1350); long > 1.5*short {
			t.Errorf("%s: the state grew from %g to %g bytes", kind, short, long)
		}
	}
}

func TestAcknowledgeAndShelve(t *testing.T) {
	v := course{seconds: 60, rpm: steady(70), stress: sixth(through(0, 60, 20, 60, 21, 20, 35, 20, 36, 60))}
	r, posts := newRig(t, v.vessel(t), false), v.posts(tenths)
	until := func(s int) { r.send(posts[:20*s]...); posts = posts[20*s:] }
	shown := func() []record.Alarm { return r.Live().Alarms }
	apply := func(c record.Command) {
		t.Helper()
		if err := r.Apply(c); err != nil {
			t.Fatal(err)
		}
	}
	acknowledge := record.Command{Acknowledge: &record.Action{Alarm: tau1Alarm, By: "2/E"}}
	if err := r.Apply(acknowledge); !errors.Is(err, monitor.ErrNoAlarm) {
		t.Fatalf("acknowledging nothing: %v", err)
	}
	until(30)
	if a := shown(); len(a) != 1 || a[0].Active || a[0].Acknowledged {
		t.Fatalf("a cleared alarm must stay until it is acknowledged: %+v", a)
	}
	if apply(acknowledge); len(shown()) != 0 {
		t.Fatalf("still shown: %+v", shown())
	}
	until(15)
	if err := r.Apply(record.Command{Shelve: &record.Action{Alarm: tau1Alarm, For: 25 * time.Hour}}); err == nil {
		t.Error("shelved for over a day")
	}
	apply(acknowledge)
	apply(record.Command{Shelve: &record.Action{Alarm: tau1Alarm, By: "C/E", For: 10 * time.Second}})
	r.restart()
	if a := shown()[0]; !a.Active || !a.Acknowledged || a.By != "C/E" || seconds(a.At) != 45 || seconds(a.ShelvedUntil) != 55 {
		t.Fatalf("after a restart: %+v", a)
	}
	if until(15); shown()[0].Acknowledged {
		t.Error("an alarm that comes off the shelf must sound again")
	}
	r.wantAlarms(change{"raised " + tau1Alarm, 3, 6}, change{"cleared " + tau1Alarm, 23, 25}, change{"acknowledged " + tau1Alarm, 30, 30},
		change{"raised " + tau1Alarm, 38, 40.5}, change{"acknowledged " + tau1Alarm, 45, 45}, change{"shelved " + tau1Alarm, 45.000000001, 45.1},
		change{"unshelved " + tau1Alarm, 55, 55.3})
}

func TestAlarmsOutliveAChangeOfTheVesselFile(t *testing.T) {
	v := course{seconds: 30, rpm: steady(70), stress: sixth(through(0, 60, 15, 60, 16, 20))}
	posts := v.posts(tenths)
	r := newRig(t, v.vessel(t), false).send(posts[:300]...)
	v.shaft = twoStroke + ", window_cycles: 8"
	if r.vessel = v.vessel(t); r.restart() || !r.Live().Alarms[0].Active {
		t.Fatalf("want the alarm without the work in progress: %+v", r.Live().Alarms)
	}
	r.send(posts[300:]...).wantAlarms(change{"raised " + tau1Alarm, 3, 6}, change{"cleared " + tau1Alarm, 18, 21})

	r = newRig(t, v.vessel(t), false).send(posts[:300]...)
	v.section = "renamed"
	r.vessel = v.vessel(t)
	r.restart()
	r.send(posts[300:]...).wantAlarms(change{"raised " + tau1Alarm, 3, 6},
		change{"raised totals_unclaimed/main/line", 15, 15.2}, change{"cleared " + tau1Alarm, 15, 15.2})
}
