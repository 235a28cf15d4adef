package monitor_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

const (
	wearRateHz = 500
	givenCurve = "sn_curve: {knee_mpa: 60, knee_cycles: 3.0e+6, slope: 5}"
)

// wearShip feeds a monitor a pure sixth order, whose damage has a closed form.
type wearShip struct {
	harness
	rpm       func(s float64) float64
	amplitude func(s, rpm float64) float64
	order     float64
	sample    int
	turns     float64
}

func wearVessel(t *testing.T, sectionKeys, topKeys string) *config.Vessel {
	t.Helper()
	return parseVessel(t, fmt.Sprintf(`%s
shafts:
  - id: main
    rated_rpm: 100
    engine: {strokes: 2, cylinders: 6}
    barred_ranges: [{from_rpm: 48, to_rpm: 58}]
    speed: {kind: rpm, topic: speed}
    sections:
      - {id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {tensile_mpa: 600},
         sensor: {unit: MPa, topic: stress}, %s}
`, topKeys, sectionKeys))
}

func newWearShip(t *testing.T, v *config.Vessel, offline bool, rpm, amplitudeMPa float64) *wearShip {
	t.Helper()
	return &wearShip{
		harness: newHarness(t, v, monitor.Options{Offline: offline}), order: 6,
		rpm: steady(rpm), amplitude: func(_, _ float64) float64 { return amplitudeMPa },
	}
}

func (s *wearShip) deliver(topic, payload string) error {
	s.advance(time.Duration(s.sample) * time.Second / wearRateHz)
	return s.offer(topic, []byte(payload))
}

// send sends the next samples of both signals.
func (s *wearShip) send(count int) {
	first := s.sample
	var signals [2][]float64
	for ; s.sample < first+count; s.sample++ {
		at := float64(s.sample) / wearRateHz
		rpm := s.rpm(at)
		signals[0] = append(signals[0], rpm)
		signals[1] = append(signals[1], 20+s.amplitude(at, rpm)*math.Sin(2*math.Pi*s.order*s.turns))
		s.turns += rpm / 60 / wearRateHz
	}
	for i, topic := range []string{"speed", "stress"} {
		if s.options.Offline {
			s.Push(i, ingest.Block{StartNs: int64(first) * 1e9 / wearRateHz, RateHz: wearRateHz, Values: signals[i]})
			continue
		}
		values := strings.NewReplacer(" ", ",", "NaN", "null").Replace(fmt.Sprint(signals[i]))
		if err := s.deliver(topic, fmt.Sprintf(`{"t": %.3f, "rate_hz": %d, "values": %s}`, epochS+float64(first)/wearRateHz, wearRateHz, values)); err != nil {
			s.t.Fatalf("%v", err)
		}
	}
}

func (s *wearShip) run(seconds int) *wearShip {
	for range seconds {
		s.send(wearRateHz)
	}
	if s.options.Offline {
		s.finish()
	}
	return s
}

func (s *wearShip) totals() record.Fatigue {
	s.t.Helper()
	f := s.Live().Shafts[0].Sections[0].Fatigue
	if f == nil {
		s.t.Fatalf("there are no totals")
	}
	return *f
}

func TestConstantAmplitudeGivesTheClosedFormDamage(t *testing.T) {
	// The limits of this section are 65.87 and 111.98 MPa at 50 rpm. At 90 rpm τ1 is 36.36, and there is no τ2.
	slope := math.Log(300) / math.Log(1.7)
	for _, c := range []struct {
		name, curve                 string
		order, rpm, amplitude, life float64
	}{
		{"above the knee", givenCurve, 6, 70, 90, 3e6 * math.Pow(60.0/90, 5)},
		{"below the knee", givenCurve, 6, 70, 30, 3e6 * math.Pow(2, 9)},
		{"unlocked", givenCurve, 4.37, 70, 90, 3e6 * math.Pow(60.0/90, 5)},
		{"order 12", givenCurve, 12, 70, 90, 3e6 * math.Pow(60.0/90, 5)},
		{"order 16", givenCurve, 16, 70, 90, 3e6 * math.Pow(60.0/90, 5)},
		{"default, at τ1", "", 6, 50, 65.87, 3e6},
		{"default, at τ2", "", 6, 50, 111.98, 1e4},
		{"default, with no τ2", "", 6, 90, 30, 3e6 * math.Pow(36.36/30, 2*slope-1)},
	} {
		s := newWearShip(t, wearVessel(t, c.curve, ""), true, c.rpm, c.amplitude)
		s.order = c.order
		told := all[record.Fatigue](s.run(60))
		f, cycles := told[len(told)-1], c.order*c.rpm
		wantShare(t, c.name+": cycles", f.Cycles, cycles, 0.005)
		wantShare(t, c.name+": damage", f.Damage, cycles/c.life, 0.02)
		if assumed := c.curve == ""; f.Assumed != assumed || strings.Contains(f.Note, "not a class result") != assumed || f.Histogram == nil {
			t.Errorf("%s: %+v", c.name, f)
		}
	}
}

// shuttle goes between 38 and 68 rpm at 1 rpm/s, and so takes 10 s through the barred range.
func shuttle(s float64) float64 { return 68 - math.Abs(math.Mod(s, 60)-30) }

func resonance(_, rpm float64) float64 { return 10 + 90*math.Exp(-(rpm-53)*(rpm-53)/9) }

// passageDamage integrates the rate of cycles over their life, from edge to edge.
func passageDamage() (damage float64) {
	for rpm := 48.0005; rpm < 58; rpm += 0.001 {
		ratio := resonance(0, rpm) / 60
		damage += 6 * rpm / 60 * 0.001 * min(math.Pow(ratio, 5), math.Pow(ratio, 9)) / 3e6
	}
	return damage
}

func shuttling(t *testing.T, keys string) *wearShip {
	s := newWearShip(t, wearVessel(t, keys, ""), false, 0, 0)
	s.rpm, s.amplitude = shuttle, resonance
	return s
}

func TestDamagePerPassage(t *testing.T) {
	s := shuttling(t, givenCurve+", initial_damage: 0.25")
	s.amplitude = func(at, rpm float64) float64 {
		if at > 134 && at < 135 { // in the fifth passage
			return math.NaN()
		}
		return resonance(at, rpm)
	}
	costs, passages := all[record.PassageDamage](s.run(150)), all[record.Passage](s)
	if len(costs) != 5 || len(passages) != 5 {
		t.Fatalf("%d costs of %d passages", len(costs), len(passages))
	}
	for i, cost := range costs[:4] {
		wantShare(t, cost.Direction, cost.Damage, passageDamage(), 0.02)
		if cost.Time != passages[i].Time || cost.Incomplete {
			t.Errorf("%+v is not the whole of %+v", cost, passages[i])
		}
	}
	if !costs[4].Incomplete || costs[4].PassagesRemaining != nil {
		t.Errorf("a passage with a hole: %+v", costs[4])
	}
	f := s.totals()
	r := f.BarredRanges[0]
	wantShare(t, "passages", float64(r.Passages), 4, 0)
	wantShare(t, "remaining", *r.PassagesRemaining, 0.75/passageDamage(), 0.02)
	wantShare(t, "seconds in the range", 3600*r.Hours, 50, 0.06)
	if missedS := 3600 * f.MissedHours; missedS < 1 || missedS > 6 || f.Damage <= 0.25 {
		t.Errorf("%+v", f)
	}
}

func TestDamageIgnoresMessageBoundariesAndRestarts(t *testing.T) {
	const seconds = 62
	told := func(s *wearShip) string {
		text, err := json.Marshal([]any{all[record.Fatigue](s), all[record.PassageDamage](s), s.totals()})
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	rough := func() *wearShip {
		s, noise := shuttling(t, ""), rand.New(rand.NewPCG(1, 2))
		s.amplitude = func(at, rpm float64) float64 { return resonance(at, rpm) + noise.NormFloat64() }
		return s
	}
	want := told(rough().run(seconds))
	for seed := range uint64(4) {
		s, rng := rough(), rand.New(rand.NewPCG(seed, 4))
		for s.sample < seconds*wearRateHz {
			if s.send(min(2+rng.IntN(20<<(2*seed)), seconds*wearRateHz-s.sample)); rng.IntN(400>>(2*seed)) < 3 {
				s.restart()
			}
		}
		if got := told(s); got != want {
			t.Fatalf("seed %d:\ngot  %s\nwant %s", seed, got, want)
		}
	}
}

func TestTotalsOutliveAChangeOfTheVesselFile(t *testing.T) {
	s := shuttling(t, "").run(32)
	before := s.totals()
	s.restartWith(wearVessel(t, givenCurve, ""), s.options)
	after := s.totals()
	if after.Damage != before.Damage || after.Cycles != before.Cycles || !reflect.DeepEqual(after.Histogram, before.Histogram) || after.BarredRanges[0].Passages != 1 {
		t.Errorf("before %+v\nafter %+v", before, after)
	}
	if f := s.run(30).totals(); f.Curve != record.CurveGiven || !f.Assumed || !strings.Contains(f.Note, "in part") || f.BarredRanges[0].Passages != 2 {
		t.Errorf("%+v", f)
	}
}

func TestFatigueAlarm(t *testing.T) {
	// At τ2, five cycles a second each use a ten-thousandth of the life.
	s := newWearShip(t, wearVessel(t, "initial_damage: 0.98, damage_alarm: 0.99", ""), false, 50, 111.98).run(50)
	alarms := func() []record.Alarm { return s.alarms(record.FatigueDamage) }
	got := alarms()
	if len(got) != 2 || got[0].Severity != record.Major || got[1].Severity != record.Critical || !strings.Contains(got[0].Message, "not a class result") {
		t.Fatalf("%+v", got)
	}
	if at := got[0].Time.Seconds() - epochS; at < 20 || at > 24 {
		t.Errorf("raised after %.1f s; the level is reached 20 s after the first cycle", at)
	}
	s.rpm, s.amplitude = func(float64) float64 { return 0 }, func(_, _ float64) float64 { return 0 }
	if len(all[record.Fatigue](s.run(20))) > 8 || len(alarms()) != 2 {
		t.Errorf("in port: %d totals, alarms %+v", len(all[record.Fatigue](s)), alarms())
	}
	s.restartWith(wearVessel(t, "initial_damage: 0.98, damage_alarm: 1.5", ""), s.options)
	s.run(10)
	if got := alarms(); got[len(got)-1].Active {
		t.Errorf("a higher level did not clear it: %+v", got)
	}
}

func TestNoUsableStressGivesNoTotals(t *testing.T) {
	s := newWearShip(t, wearVessel(t, "", ""), false, 70, math.NaN()).run(15)
	if f := s.Live().Shafts[0].Sections[0].Fatigue; f != nil || all[record.Fatigue](s) != nil {
		t.Errorf("%+v", f)
	}
}
