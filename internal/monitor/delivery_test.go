package monitor_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// eventful has a passage, every stress alarm, a spike, a dropout and a stop.
func eventful(kind string) course {
	rpm := through(0, 40, 10, 70, 22, 70, 34, 0, 38, 0, 46, 75)
	wave := sixth(through(0, 20, 4, 20, 5, 120, 6, 20, 12, 20, 13, 60, 19, 60, 20, 20))
	return course{kind: kind, rateHz: 640, seconds: 64, rpm: rpm, stress: func(s, turns float64) float64 {
		switch {
		case s == 8:
			return 400
		case s > 48 && s < 48.2:
			return math.NaN()
		}
		return wave(s, turns) * min(1, rpm(s)/40)
	}}
}

// results returns the records as text, each subject's in its own order.
func (r *rig) results() []string {
	records := slices.Clone(r.records)
	subject := func(r record.Record) string { return string(r.Head().Kind) + " " + r.Head().Subject }
	slices.SortStableFunc(records, func(a, b record.Record) int { return strings.Compare(subject(a), subject(b)) })
	lines := make([]string, len(records))
	for i, each := range records {
		text, err := json.Marshal(each)
		if err != nil {
			r.t.Fatalf("%v", err)
		}
		lines[i] = subject(each) + string(text)
	}
	return lines
}

func sameResults(t failer, got, want []string) {
	t.Helper()
	for i := range max(len(got), len(want)) {
		if i >= len(got) || i >= len(want) || got[i] != want[i] {
			t.Fatalf("%d records, want %d; from record %d:\n got %.600s\nwant %.600s", len(got), len(want), i, strings.Join(got[i:], "\n"), strings.Join(want[i:], "\n"))
		}
	}
}

func TestCuttingRepeatingAndRestartingChangeNoResult(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "7", "rapid.checks": "8"} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			_ = f.Value.Set(value)
			t.Cleanup(func() { _ = f.Value.Set(f.DefValue) })
		}
	}
	for _, kind := range []string{"rpm", "angle", "pulses", "waveform"} {
		t.Run(kind, func(t *testing.T) {
			v := eventful(kind)
			plain := sailed(t, v)
			if len(all[record.Alarm](plain)) != 6 || len(all[record.Passage](plain)) != 3 || len(all[record.Quality](plain)) != 2 {
				t.Fatalf("the course is not as eventful as meant: %.300q", plain.results())
			}
			want := plain.results()
			rapid.Check(t, func(t *rapid.T) {
				random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
				longest := rapid.SampledFrom([]int{20, 200, 1500}).Draw(t, "longest message, ms")
				posts := v.posts(func() time.Duration { return time.Duration(4+random.IntN(longest)) * time.Millisecond })
				for i, p := range posts {
					if late := p.at + time.Duration(random.IntN(2000))*time.Millisecond; random.IntN(10) == 0 {
						posts = append(posts, post{p.topic, p.block, late})
					} else if random.IntN(20) == 0 && p.at > 3*time.Second && p.block.RateHz > 0 {
						posts[i].at = late
					}
				}
				r := newRig(t, v.vessel(t), false)
				for chunk := range slices.Chunk(inOrder(posts), len(posts)/4+1) {
					if !r.send(chunk...).restart() {
						t.Fatalf("the work in progress was dropped")
					}
				}
				sameResults(t, r.results(), want)
			})
		})
	}
}

func TestRecordedAndLiveWindowsAreTheSame(t *testing.T) {
	live, recorded := sailed(t, eventful("pulses")).windows, analysed(t, eventful("pulses")).windows
	if len(live) < 8 || len(recorded)-len(live) > 1 {
		t.Fatalf("%d live and %d recorded windows", len(live), len(recorded))
	}
	for i, w := range live {
		if w.Time != recorded[i].Time || w.StressMPa != recorded[i].StressMPa || !slices.Equal(w.Orders, recorded[i].Orders) {
			t.Fatalf("live %+v\nrecorded %+v", w, recorded[i])
		}
	}
}

var calm = course{seconds: 60, rpm: steady(80), stress: sixth(steady(20))}

// wantTrueCycles checks that every cycle that was judged is right, and that there were enough.
func (r *rig) wantTrueCycles(atLeast int) {
	r.t.Helper()
	count := 0
	for _, c := range r.cycles {
		if c.fault == "" {
			near(r.t, fmt.Sprintf("the stress at %.1f s", c.seconds), c.stressMPa, 20, 0.2)
			count++
		}
	}
	if count < atLeast {
		r.t.Fatalf("%d cycles were judged, want %d", count, atLeast)
	}
}

func TestALostMessageIsAGapAndIsNotBridged(t *testing.T) {
	for _, c := range []struct{ kind, topic, alarm string }{
		{"rpm", "stress", "data_gap/main/line"}, {"rpm", "speed", "data_gap/main"}, {"pulses", "speed", "data_gap/main"},
	} {
		v := calm
		v.kind = c.kind
		posts := without(v.posts(tenths), c.topic, 20, 20.3)
		for _, r := range []*rig{newRig(t, v.vessel(t), false).send(posts...), newRig(t, v.vessel(t), true).pushAll(posts)} {
			r.wantAlarms(change{"raised " + c.alarm, 18, 20.1}, change{"cleared " + c.alarm, 29, 32})
			r.wantTrueCycles(70)
			if q := all[record.Quality](r); len(q) != 1 || q[0].Cause != "gap" || q[0].Repaired {
				t.Errorf("%v: %+v", c, q)
			}
			if slices.ContainsFunc(r.windows, func(w monitor.Window) bool { return w.FromNs < epochNs+20.1e9 && w.ToNs > epochNs+20.1e9 }) {
				t.Errorf("%v: a window spans the gap", c)
			}
		}
	}
}

func TestSilenceIsAnAlarmAndLooksStale(t *testing.T) {
	for topic, alarm := range map[string]string{"stress": "data_gap/main/line", "speed": "data_gap/main"} {
		posts := without(calm.posts(tenths), topic, 20, 40)
		middle := slices.IndexFunc(posts, func(p post) bool { return p.at > 30*time.Second })
		r := newRig(t, calm.vessel(t), false).send(posts[:middle]...)
		if live := r.Live(); live.Shafts[0].Sections[0].StressMPa != nil || (live.Shafts[0].RPM == nil) != (topic == "speed") ||
			!slices.ContainsFunc(live.Signals, func(s record.LiveSignal) bool { return s.Topic == topic && s.Stale }) {
			t.Errorf("without %s: %+v", topic, live)
		}
		r.send(posts[middle:]...).wantAlarms(change{"raised " + alarm, 25, 25.5}, change{"cleared " + alarm, 49, 52})
		r.wantTrueCycles(44)
	}
}

func TestABacklogAfterAnOutageLosesNoCycle(t *testing.T) {
	posts := calm.posts(tenths)
	for i := range posts {
		if at := posts[i].at; at > 20*time.Second && at < 40*time.Second {
			posts[i].at = 40 * time.Second
		}
	}
	r := newRig(t, calm.vessel(t), false).send(posts...)
	if want := sailed(t, calm).cycles; !slices.Equal(r.cycles, want) || slices.ContainsFunc(r.Live().Alarms, func(a record.Alarm) bool { return a.Active }) {
		t.Errorf("%d cycles, want %d; alarms %+v", len(r.cycles), len(want), r.Live().Alarms)
	}
}

func TestAFastReplayFromRestLosesNoCycle(t *testing.T) {
	rpm := through(0, 0, 60, 0, 70, 80)
	v := course{kind: "pulses", seconds: 400, rpm: rpm, stress: func(s, turns float64) float64 { return rpm(s) / 80 * calm.stress(s, turns) }}
	posts := v.posts(func() time.Duration { return time.Second })
	want := newRig(t, v.vessel(t), false).send(posts...).cycles
	for i := range posts {
		posts[i].at /= 1000
	}
	r := newRig(t, v.vessel(t), false).send(posts...)
	if r.wantAlarms(); len(want) < 400 || !slices.Equal(r.cycles, want) {
		t.Errorf("%d cycles, want %d", len(r.cycles), len(want))
	}
}

func TestSignalsThatNeverCome(t *testing.T) {
	r := newRig(t, calm.vessel(t), false)
	r.wait(time.Minute)
	r.wantAlarms(change{"raised data_gap/main", 30, 30.5}, change{"raised data_gap/main/line", 30, 30.5})
}

func TestSilenceInPort(t *testing.T) {
	v := course{kind: "pulses", seconds: 60, rpm: through(0, 40, 10, 0), stress: func(s, turns float64) float64 {
		return sixth(through(0, 20, 10, 0))(s, turns)
	}}
	posts := v.posts(tenths)
	newRig(t, v.vessel(t), false).send(without(posts, "stress", 20, 60)...).wantAlarms()
	r := newRig(t, v.vessel(t), false).send(without(posts, "speed", 10, 60)...)
	if r.wantAlarms(); r.Live().Shafts[0].Motion != record.Stopped {
		t.Errorf("with no pulses after a run-down: %+v", r.Live().Shafts[0])
	}
	r.wait(70 * time.Second) // now nothing shows that the gateway is alive
	r.wantAlarms(change{"raised data_gap/main", 65, 65.5}, change{"raised data_gap/main/line", 65, 65.5})
}

func TestDeadSensors(t *testing.T) {
	flat := calm
	flat.stress = func(s, turns float64) float64 {
		if s > 20 && s < 30 {
			return 0
		}
		return calm.stress(s, turns)
	}
	r := sailed(t, flat)
	r.wantAlarms(change{"raised sensor_fault/main/line", 18, 20.1}, change{"cleared sensor_fault/main/line", 39, 42})
	r.wantTrueCycles(58)

	// The speed reads 0 while the shaft goes on shaking.
	r = sailed(t, course{seconds: 30, rpm: steady(0), stress: func(s, _ float64) float64 { return calm.stress(s, s*80/60) }})
	r.wantAlarms(change{"raised sensor_fault/main", 9, 13})
}

func TestASpeedThatDropsToZeroWhileTheShaftShakesOn(t *testing.T) {
	v := calm
	v.rpm = func(s float64) float64 { return 80 * float64(min(1, int(math.Abs(s-21.5)/1.5))) }
	v.stress = func(s, _ float64) float64 { return calm.stress(s, s*80/60) }
	sailed(t, v).wantAlarms(change{"raised sensor_fault/main", 20, 22}, change{"cleared sensor_fault/main", 30, 33})
	v.stress = calm.stress // now the vibration stops with it
	sailed(t, v).wantAlarms()
}

func TestGatewayClocks(t *testing.T) {
	const year = 365 * 24 * int64(time.Hour)
	jitter := rand.New(rand.NewPCG(5, 6))
	after := func(at time.Duration, shiftNs int64) func(post) int64 {
		return func(p post) int64 { return shiftNs * int64(min(1, p.at/at)) }
	}
	for name, c := range map[string]struct {
		shiftNs func(post) int64
		cycles  int
		alarms  bool
	}{
		"drifting by 300 ppm": {func(p post) int64 { return int64(p.at) * 3 / 10000 }, 76, false},
		"jittering by 10 ms":  {func(post) int64 { return jitter.Int64N(10e6) }, 76, false},
		"stepping forward":    {after(20*time.Second, int64(time.Hour)*5), 70, true},
		"stepping back":       {after(20*time.Second, -int64(time.Hour)), 66, true},
		"one stamp years ahead": {func(p post) int64 {
			return after(20*time.Second, 9*year)(p) - after(20100*time.Millisecond, 9*year)(p)
		}, 70, true},
	} {
		t.Run(name, func(t *testing.T) {
			posts := calm.posts(tenths)
			for i := range posts {
				posts[i].block.StartNs += c.shiftNs(posts[i])
			}
			r := newRig(t, calm.vessel(t), false).send(posts...)
			r.wantTrueCycles(c.cycles)
			live := r.Live()
			if slices.ContainsFunc(live.Alarms, func(a record.Alarm) bool { return a.Active || a.Kind != record.DataGap }) ||
				len(live.Alarms) > 0 != c.alarms || live.Shafts[0].Sections[0].StressMPa == nil {
				t.Errorf("at the end: %+v", live)
			}
		})
	}
}

func TestGatewaysOnDifferentClocksAreNoticed(t *testing.T) {
	for _, shift := range []time.Duration{-time.Hour, time.Hour} {
		posts := calm.posts(tenths)
		for i := range posts {
			if posts[i].topic == "stress" {
				posts[i].block.StartNs += int64(shift)
			}
		}
		r := newRig(t, calm.vessel(t), false).send(posts...)
		if r.wantAlarms(change{"raised data_gap/main/line", 0, 10}); len(r.windows) > 0 {
			t.Errorf("%d windows from signals %v apart", len(r.windows), shift)
		}
	}
}

func TestAnOldRetainedMessageIsNotLiveData(t *testing.T) {
	r := newRig(t, calm.vessel(t), false)
	r.wait(0)
	old := ingest.AppendJSON(nil, ingest.Block{StartNs: epochNs - int64(time.Hour), RateHz: 500, Values: slices.Repeat([]float64{53}, 5000)})
	if err := r.Deliver(monitor.Message{Topic: "speed", Payload: old, Retained: true}); err != nil {
		t.Fatal(err)
	}
	r.wait(2 * time.Second)
	if live := r.Live(); len(r.records) > 0 || live.Shafts[0].Motion != record.Unknown || !live.Signals[0].Stale {
		t.Errorf("records %+v, live %+v", r.records, live)
	}
}

func TestMalformedMessagesAreCountedAndHarmNothing(t *testing.T) {
	posts := calm.posts(tenths)
	r := newRig(t, calm.vessel(t), false).send(posts[:100]...)
	bad := []string{"", "{", `{"t": 1766311205, "rate_hz": 0, "values": [1, 2]}`, `{"t": "noon", "rate_hz": 500, "values": [1]}`, `{"t": 1766311205}`}
	for _, payload := range bad {
		if err := r.Deliver(monitor.Message{Topic: "stress", Payload: []byte(payload)}); err == nil || !strings.Contains(err.Error(), "main/line") {
			t.Errorf("%q: %v", payload, err)
		}
	}
	if err := r.Deliver(monitor.Message{Topic: "other"}); err == nil {
		t.Error("an unknown topic was taken")
	}
	sameResults(t, r.send(posts[100:]...).results(), sailed(t, calm).results())
	if got := r.Live().Signals[1].Rejects; got != int64(len(bad)) {
		t.Errorf("%d rejects, want %d", got, len(bad))
	}
}
