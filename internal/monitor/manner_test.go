package monitor_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// At 120 rpm the section has τ1 = 760/18 × (0.35 + 0.93 × 120^−0.2) × 1.38 = 41.19 MPa and no τ2,
// so a transient is held to 1.7 × 41.19 = 70.03 MPa.
// The rated 170 kW give a mean stress of 39.9 MPa.
var mannerYAML = fmt.Sprintf(motorYAML, 120.0) + "    rated_power_kw: 170\n"

// stepAt is a fall of load by 30 MPa, with a ringing of 8 Hz and 2 % damping that may never die away.
func stepAt(atS, ringMPa, lastingMPa float64) func(s, angle float64) float64 {
	return func(s, angle float64) float64 {
		stress := 40 + 3*math.Sin(4*angle)
		if s -= atS; s > 0 {
			stress += -30 + max(lastingMPa, ringMPa*math.Exp(-0.02*16*math.Pi*s))*math.Cos(16*math.Pi*s)
		}
		return stress
	}
}

func (p *played) transientS() (fromS, toS float64) {
	fromS = math.Inf(1)
	for _, c := range p.cycles {
		if c.Running.Transient {
			fromS, toS = min(fromS, c.timeS), c.timeS
		}
	}
	return fromS, toS
}

func (p *played) events() (names []string) {
	for _, e := range all[record.Event](p) {
		names = append(names, e.Event)
	}
	return names
}

func TestTheRingingOfALoadStepIsHeldToTau2(t *testing.T) {
	p := play(t, mannerYAML, 30, held(120), stepAt(10, 55, 0))
	fromS, toS := p.transientS()
	near(t, "the start of the transient", fromS, 10, 0.8)
	near(t, "its end, three time constants of 1 s later", toS, 13.5, 1.5)
	if p.highestMPa() < 45 || len(all[record.Alarm](p)) > 0 || !slices.Equal(p.events(), []string{"load_step"}) {
		t.Errorf("highest %.1f MPa, alarms %+v and events %q; want over τ1, none and the load step", p.highestMPa(), all[record.Alarm](p), p.events())
	}
	near(t, "the limit", *all[record.Event](p)[0].LimitMPa, 70.03, 0.01)

	if alarms := play(t, mannerYAML, 30, held(120), stepAt(10, 95, 0)).alarms(record.Tau2Exceeded); len(alarms) == 0 {
		t.Error("a transient above its limit raises no alarm")
	}
}

func TestStressThatLastsIsSteadyHoweverItBegan(t *testing.T) {
	p := play(t, mannerYAML, 40, held(120), stepAt(10, 55, 50))
	if _, toS := p.transientS(); toS > 21 || len(p.alarms(record.Tau1Exceeded)) == 0 {
		t.Errorf("transient until %.1f s, with alarms %+v", toS, all[record.Alarm](p))
	}
	// Nor does a speed that never comes to rest excuse it.
	restless := func(s float64) float64 { return 110 + 10*math.Sin(2*s) }
	p = play(t, mannerYAML, 25, restless, func(_, angle float64) float64 { return 50 * math.Sin(4*angle) })
	if alarms := p.alarms(record.Tau1Exceeded); len(alarms) == 0 || seconds(alarms[0].Time) > 18 {
		t.Errorf("alarms %+v, want one after 10 s and the delay", alarms)
	}
}

func TestSweepsAndWavesAreSteady(t *testing.T) {
	calm := func(_, angle float64) float64 { return 20 + 8*math.Sin(4*angle) }
	if fromS, _ := play(t, mannerYAML, 40, func(s float64) float64 { return 60 + 1.5*s }, calm).transientS(); fromS < 40 {
		t.Errorf("a brisk sweep that passes no resonance is transient from %.1f s", fromS)
	}
	sea := func(s float64) float64 { return 110 + 6*sine(0.14, s) }
	if _, toS := play(t, mannerYAML, 90, sea, func(s, angle float64) float64 { return calm(s, angle) + 10*sine(0.14, s) }).transientS(); toS > 40 {
		t.Errorf("a heavy sea is transient until %.1f s, long after it could be learned", toS)
	}
}

func TestACrashStopIsAStopAStartAndAsternRunning(t *testing.T) {
	// The speed signal has no sign, so only the torque shows the direction.
	speed := func(s float64) float64 { return max(min(120, 120-12*(s-15)), 0, min(70, 20*(s-32))) }
	p := play(t, mannerYAML, 60, speed, func(s, angle float64) float64 {
		law := 39.9 * math.Pow(speed(s)/120, 2)
		if s > 30 {
			law = -law
		}
		return law + speed(s)/20*math.Sin(4*angle)
	})
	if want := []string{"stop", "start", "astern"}; !slices.Equal(p.events(), want) {
		t.Fatalf("events %q, want %q", p.events(), want)
	}
	near(t, "the start of the stop", seconds(all[record.Event](p)[0].Time), 15, 1)
	near(t, "the start of the astern running, after the first turn", seconds(all[record.Event](p)[2].Time), 34.5, 1)
	near(t, "the speed astern", all[record.Event](p)[2].ToRPM, 70, 0.1)
}

func TestACouplingsContinuousLimitIsNotAppliedToALoadStep(t *testing.T) {
	// 1 kN·m is 2.95 MPa in the section.
	coupling := mannerYAML + "    couplings: [{id: c, section: s, vibratory_torque_knm: 4, max_torque_knm: 30}]\n"
	exceeded := func(p *played) bool {
		return slices.ContainsFunc(all[record.Reading](p), func(r record.Reading) bool { return r.Exceeded })
	}
	if exceeded(play(t, coupling, 30, held(120), stepAt(10, 30, 0))) || !exceeded(play(t, coupling, 30, held(120), stepAt(10, 30, 15))) {
		t.Error("want the ringing within the limits, and a lasting vibration over them")
	}
}

func TestLoadStepsDoNotExcuseACouplingForLong(t *testing.T) {
	// From 20 s on the coupling has 6.8 kN·m against its 4, and the load steps every 11 s.
	for _, keys := range []string{"", "    one_node_frequency_hz: 2.2\n"} { // The second rings for 10 s after each step.
		coupling := mannerYAML + keys + "    couplings: [{id: c, section: s, vibratory_torque_knm: 4}]\n"
		p := play(t, coupling, 90, held(120), func(s, angle float64) float64 {
			return 28 + 8*math.Tanh(8*sine(1.0/22, s)) + max(3, min(20, 20*(s-19)))*math.Sin(4*angle)
		})
		alarms := p.alarms(record.CouplingTorque)
		cleared := slices.ContainsFunc(alarms, func(a record.Alarm) bool { return !a.Active })
		if len(alarms) == 0 || seconds(alarms[0].Time) > 35 || cleared {
			t.Errorf("%q: %d alarm events, cleared %v; want an alarm after 10 s and the delay, which stays", keys, len(alarms), cleared)
		}
	}
}

func TestStressBeforeTheFirstCycleIsNotPassedOver(t *testing.T) {
	// The highest τ2, at the lowest speeds, is 1.7 × 89.5 = 152 MPa. The first turn ends at 4.7 s.
	start := func(s float64) float64 { return max(0, min(60, 40*(s-3))) }
	for firstMPa, want := range map[float64]int{100: 0, 220: 1} {
		p := play(t, mannerYAML, 15, start, func(s, angle float64) float64 {
			return 5*math.Sin(4*angle) + firstMPa*math.Exp(-math.Pow((s-3.7)/0.45, 4))*sine(5, s)
		})
		if found := all[record.Quality](p); len(found) != want || len(all[record.Alarm](p)) > 0 {
			t.Errorf("%g MPa: quality %+v and alarms %+v, want %d and none", firstMPa, found, all[record.Alarm](p), want)
		}
	}
}

func TestABeatUnderAHuntingGovernorIsNoTransient(t *testing.T) {
	hunting := func(s float64) float64 { return 1150 + 10*sine(0.1, s) }
	p := play(t, fmt.Sprintf(motorYAML, 1200.0), 12, hunting, func(s, _ float64) float64 { return 28*sine(20, s) + 22*sine(24, s) })
	if !slices.ContainsFunc(p.cycles, func(c playedCycle) bool { return c.timeS < 6 && c.Standing.Fails() }) {
		t.Errorf("a beat of %.0f MPa is excused for 6 s", p.highestMPa())
	}
}

func TestALevelExcessOnASoftLineIsNoRinging(t *testing.T) {
	// The line could ring at 2.2 Hz for 10 s, but this vibration is at 8 Hz and keeps its size.
	p := play(t, mannerYAML+"    one_node_frequency_hz: 2.2\n", 30, held(120), func(s, angle float64) float64 {
		if s > 10 && s < 18 {
			return 10 + 55*math.Sin(4*angle)
		}
		return 40 + 3*math.Sin(4*angle)
	})
	if !slices.ContainsFunc(p.cycles, func(c playedCycle) bool { return c.Standing.Fails() }) {
		t.Error("8 s at 134 % of τ1 are excused")
	}
}

func TestAStressThatLagsBehindAStepOfSpeedIsTransient(t *testing.T) {
	// The stress has built up by 42 s, and keeps its size while the speed steps by 4 % from 43 s to 45 s.
	speed := func(s float64) float64 { return 100 + 2.4*min(max(s-43, 0), 2) }
	p := play(t, mannerYAML, 50, speed, func(s, angle float64) float64 { return 35 * min(max((s-39)/3, 0.2), 1) * math.Sin(3*angle) })
	fromS, _ := p.transientS()
	near(t, "the start of the transient", fromS, 43.3, 0.7)
}
