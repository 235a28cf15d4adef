package monitor_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim/jacksim"
)

// jackRig is a bearing that should carry 70 kN. On its jack's piston a bar is 0.5 kN.
type jackRig struct {
	*testing.T
	harness
	startS float64 // of the next jack-up
}

func newJackRig(t *testing.T, topics string) *jackRig {
	v := parseVessel(t, `shafts:
- id: main
  bearings:
  - id: b
    expected_load_kn: 70
    expected_loads: [{condition: hot, load_kn: 50}]
    jack: {correction_factor: 1, piston_area_mm2: 5000, `+topics+"}")
	return &jackRig{t, newHarness(t, v, monitor.Options{}), epochS}
}

// readings makes the next jack-up, with times in Unix seconds.
func (r *jackRig) readings(loadKN float64, change ...func(*jacksim.Params)) []jacksim.Reading {
	p := jacksim.Typical(uint64(r.startS), 70)
	p.RateHz = 5
	for _, f := range change {
		f(&p)
	}
	readings, err := jacksim.Run(jacksim.Bilinear{JackLoadKN: loadKN, SeatedSlopeKNMM: 900, ClearSlopeKNMM: 50}, p)
	if err != nil {
		r.Fatal(err)
	}
	for i := range readings {
		readings[i].TimeS += r.startS
	}
	r.startS = math.Ceil(readings[len(readings)-1].TimeS) + 1
	return readings
}

func (r *jackRig) wait(d time.Duration) { r.advance(r.now + d) }

func (r *jackRig) results() []record.Jackup { return all[record.Jackup](r) }

func (r *jackRig) deliver(topic, format string, args ...any) {
	r.Helper()
	must(r, r.offer(topic, fmt.Appendf(nil, format, args...)))
}

func (r *jackRig) send(readings []jacksim.Reading, remarks string) {
	r.Helper()
	for _, s := range readings {
		r.deliver("jack", `{"t": %.3f, "pressure": %.2f, "lift": %.4f%s}`, s.TimeS, 2*s.LoadKN, s.LiftMM, remarks)
		r.wait(time.Millisecond)
	}
}

func (r *jackRig) live() record.LiveBearing { return r.Live().Shafts[0].Bearings[0] }

// want checks the bearing loads so far to 1.5 %. NaN stands for none.
func (r *jackRig) want(loadsKN ...float64) {
	r.Helper()
	r.wait(0)
	if len(r.results()) != len(loadsKN) {
		r.Fatalf("%d results, want %d", len(r.results()), len(loadsKN))
	}
	for i, result := range r.results() {
		if got := result.BearingLoadKN; (got == nil) != math.IsNaN(loadsKN[i]) || got != nil && math.Abs(*got-loadsKN[i]) > 0.015*loadsKN[i] {
			text, _ := json.Marshal([]any{got, result.Findings})
			r.Errorf("result %d is %s, want %g", i+1, text, loadsKN[i])
		}
	}
}

func TestJackupIsShownAsItIsPumped(t *testing.T) {
	r := newJackRig(t, "topic: jack")
	var phases []record.JackPhase
	for chunk := range slices.Chunk(r.readings(72), 5) {
		r.send(chunk, "")
		live := r.live()
		if phases = append(phases, live.Phase); live.Phase == record.JackLowering && math.Abs(live.Curve[0].LiftMM) > 0.01 {
			t.Errorf("the curve starts at %+v", live.Curve[0])
		}
	}
	if got := fmt.Sprint(slices.Compact(phases)); got != "[idle lifting lowering idle]" {
		t.Error(got)
	}
	r.want(72)
	if live := r.live(); live.Last.Verdict != jackup.Pass || len(live.Last.Runs[0].Curve) < 100 || len(live.History) != 1 || len(r.alarms(record.BearingLoad)) > 0 {
		t.Errorf("%+v, alarms %+v", live, r.alarms(record.BearingLoad))
	}
}

func TestBearingLoadAlarm(t *testing.T) {
	r := newJackRig(t, "topic: jack")
	r.send(r.readings(45), "")
	r.send(r.readings(70)[:150], "") // the gateway dies on the way up
	r.wait(9 * time.Minute)
	r.want(45)
	r.wait(2 * time.Minute)
	r.restart()
	if a := r.Live().Alarms; len(a) != 1 || !a[0].Active || a[0].ID() != "bearing_load/main/b" || *a[0].Limit != 56 {
		t.Fatalf("after an inconclusive run: %+v", a)
	}
	r.send(r.readings(0), "")
	r.send(r.readings(70), "")
	r.want(45, math.NaN(), 0, 70)
	var events []record.AlarmEvent
	for _, a := range r.alarms(record.BearingLoad) {
		events = append(events, a.Event)
	}
	if fmt.Sprint(events) != "[raised cleared raised cleared]" || !strings.Contains(r.alarms(record.BearingLoad)[2].Message, "unloaded") || len(r.live().History) != 4 {
		t.Errorf("%+v", r.alarms(record.BearingLoad))
	}
}

func TestJackupOutlivesRestartsAndRedelivery(t *testing.T) {
	steady, r := newJackRig(t, "topic: jack"), newJackRig(t, "topic: jack")
	readings := steady.readings(72)
	steady.send(readings, "")
	for chunk := range slices.Chunk(readings, 20) {
		r.send(slices.Concat(chunk[:len(chunk)/2], chunk), "")
		r.restart()
	}
	r.send(readings[100:300], "")
	r.wait(time.Hour)
	want, _ := json.Marshal(steady.results())
	if got, _ := json.Marshal(r.results()); len(r.results()) != 1 || string(got) != string(want) {
		t.Errorf("got %.300s\nwant %.300s", got, want)
	}
}

func TestJackupOnTwoTopics(t *testing.T) {
	const topics = "pressure: {topic: oil}, lift: {topic: dial}"
	pressure := func(r *jackRig, s jacksim.Reading) {
		r.deliver("oil", `{"t": %.3f, "pressure": %.2f}`, s.TimeS, 2*s.LoadKN)
	}
	lift := func(r *jackRig, s jacksim.Reading) {
		r.deliver("dial", `{"t": %.3f, "value": %.4f}`, s.TimeS, s.LiftMM)
	}
	t.Run("at different rates", func(t *testing.T) {
		r := newJackRig(t, topics)
		for i, s := range r.readings(72, func(p *jacksim.Params) { p.RateHz = 20 }) {
			if i%4 == 0 {
				pressure(r, s)
			} else if i%6 == 1 {
				lift(r, s)
			}
		}
		r.want(72)
	})
	for name, order := range map[string][]func(*jackRig, jacksim.Reading){"the dial late": {pressure, lift}, "the pressure late": {lift, pressure}} {
		t.Run(name, func(t *testing.T) {
			r := newJackRig(t, topics)
			readings := r.readings(72)
			for _, gauge := range order {
				for _, s := range readings {
					gauge(r, s)
				}
				r.wait(time.Minute)
			}
			r.want(72)
		})
	}
	t.Run("bare numbers on change", func(t *testing.T) {
		r := newJackRig(t, "pressure_unit: kN, lift_unit: 0.01mm, pressure: {topic: oil, format: number}, lift: {topic: dial, format: number}")
		last := -1.0
		for _, s := range r.readings(72, func(p *jacksim.Params) { p.Noise.LiftMM = 0 }) {
			r.deliver("oil", "%.1f", s.LoadKN)
			if dial := math.Round(100 * s.LiftMM); dial != last {
				last = dial
				r.deliver("dial", "%g", dial)
			}
			r.wait(200 * time.Millisecond)
		}
		r.wait(4 * time.Second)
		r.want(72)
	})
}

func TestJackStreamsOfAnyPace(t *testing.T) {
	for name, change := range map[string]func(*jacksim.Params){
		"no rest at either end": func(p *jacksim.Params) { p.RestS = 0.2 },
		"a reading in ten s":    func(p *jacksim.Params) { p.RateHz, p.DurationS, p.RestS, p.Strokes = 0.1, 300, 10, 0 },
		"fast":                  func(p *jacksim.Params) { p.RateHz = 100 },
		"slow pump":             func(p *jacksim.Params) { p.RateHz, p.DurationS = 1, 1800 },
		"noisy":                 func(p *jacksim.Params) { p.Noise.LoadKN, p.RestS = 1, 60 },
	} {
		t.Run(name, func(t *testing.T) {
			r := newJackRig(t, "topic: jack")
			for range 2 {
				r.send(r.readings(72, change), "")
				r.wait(4 * time.Second)
			}
			r.want(72, 72)
		})
	}
}

func TestAnIdleJackReportsNothing(t *testing.T) {
	r, rng := newJackRig(t, "topic: jack"), rand.New(rand.NewPCG(1, 2))
	for i := range 6000 {
		s := jackup.Sample{LoadKN: float64(i)/1000 + 0.2*rng.NormFloat64(), LiftMM: 1.25 + 0.002*rng.NormFloat64()}
		switch {
		case i%1000 == 500:
			s.LoadKN += 300 // a spike
		case i > 3000 && i < 3020:
			s.LoadKN += 8 // the jack is pumped up to the shaft
		}
		r.send([]jacksim.Reading{{TimeS: r.startS, Sample: s}}, "")
		r.startS++
	}
	r.want()
	if checkpoint, err := r.Checkpoint(); err != nil || len(checkpoint) > 8000 {
		t.Errorf("the checkpoint has %d bytes: %v", len(checkpoint), err)
	}
	r.send(r.readings(72, func(p *jacksim.Params) { p.Zero.LoadKN = 6 }), "")
	r.startS -= 86400 // the gateway's clock is set back
	r.send(r.readings(66), "")
	r.want(72, 66)
}

func TestJackupsAtSeveralAnglesAndConditions(t *testing.T) {
	r := newJackRig(t, "topic: jack")
	r.send(r.readings(66), `, "angle_deg": 0`)
	r.restart()
	r.send(r.readings(78), `, "angle_deg": 180`)
	r.send(r.readings(60), `, "angle_deg": 0`)
	r.send(r.readings(50), `, "angle_deg": 180, "condition": "hot"`)
	r.want(66, 72, 60, 50)
	if spread := r.results()[1].SpreadKN; spread == nil || math.Abs(*spread-12) > 1 || r.results()[3].Condition != "hot" || len(r.alarms(record.BearingLoad)) > 0 {
		t.Errorf("spread %v, alarms %+v", spread, r.alarms(record.BearingLoad))
	}
}

func TestBadJackMessages(t *testing.T) {
	r := newJackRig(t, "topic: jack")
	for payload, want := range map[string]string{
		`{"t": 1766311200, "temperature": 3}`:                   "pressure",
		`{"t": 1766311200, "pressure": "high", "lift": 0}`:      "not a number",
		`{"t": 1766311200, "pressure": 0, "angle_deg": "top"}`:  "angle_deg",
		`{"t": 1766311200, "pressure": 0, "condition": "warm"}`: `"warm"`,
	} {
		if err := r.offer("jack", []byte(payload)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", payload, err, want)
		}
	}
	r.send(r.readings(70), "")
	if r.want(70); r.results()[0].Verdict != jackup.Inconclusive {
		t.Errorf("in an unknown condition: %s", r.results()[0].Verdict)
	}
}
