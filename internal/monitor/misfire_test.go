package monitor_test

import (
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
)

// misfiringShip has a second range, barred only with a cylinder out.
var misfiringShip = strings.Replace(sim.VesselYAML, "    barred_ranges:\n",
	"    barred_ranges:\n      - {from_rpm: 70, to_rpm: 79, max_dwell: 10s, conditions: [misfire]}\n", 1)

func TestMisfireSwitchesTheBarredRanges(t *testing.T) {
	v := newVoyage(t, misfiringShip)
	ranges := map[int]int{}
	v.sail(v.vessel, sim.Options{Programme: sim.From(75).Hold(180), Misfire: sim.Span{FromS: 60, ToS: 130}, NoiseMPa: 1}, func(second int) {
		if second == 55 || second == 100 {
			v.resume()
		}
		ranges[second] = len(v.Live().Shafts[0].BarredRanges)
	})
	alarms := v.alarms(record.Misfire)
	if len(alarms) != 2 || alarms[1].Active {
		t.Fatalf("alarms %+v, want one raised and cleared", alarms)
	}
	if raised, cleared := alarms[0].Time.Seconds(), alarms[1].Time.Seconds(); raised < 65 || raised > 80 || cleared < 135 || cleared > 150 {
		t.Errorf("raised at %.0f s and cleared at %.0f s, want within 20 s of 60 and 130", raised, cleared)
	}
	if ranges[59] != 1 || ranges[90] != 2 || ranges[120] != 2 || ranges[170] != 1 {
		t.Errorf("%d, %d, %d and %d barred ranges, want 1, 2, 2 and 1", ranges[59], ranges[90], ranges[120], ranges[170])
	}
	if len(v.alarms(record.BarredRangeDwell)) != 2 {
		t.Error("staying in the misfiring range raised no alarm")
	}
}

func TestGivenBaselineFindsAMisfireFromTheStart(t *testing.T) {
	v := newVoyage(t, misfiringShip+"    misfire: {baseline: [{rpm: 80, level: 0.15}]}\n")
	v.sail(v.vessel, sim.Options{Programme: sim.From(85).Hold(40), Misfire: sim.Span{ToS: 40}}, nil)
	if len(v.alarms(record.Misfire)) != 1 {
		t.Error("no alarm")
	}
}

// One cylinder's 286 kN·m at order 1 swings 74,000 kg·m² by 2°, and a fifth of that is the least rise.
// A smaller one is what sound cylinders give as the load goes up, which an encoder cannot see.
func TestEncoderAlarmsOnlyAtADeadCylindersSwing(t *testing.T) {
	for peakMPa, want := range map[float64]int{40: 0, 160: 1} {
		v := newVoyage(t, fitted(encoderOn("fore")))
		v.sail(v.vessel, sim.Options{Programme: sim.From(85).Hold(70), PeakMPa: peakMPa, Misfire: sim.Span{FromS: 40, ToS: 70}}, nil)
		alarms := v.alarms(record.Misfire)
		if len(alarms) != want || want == 1 && (*alarms[0].Limit < 0.38 || *alarms[0].Limit > 0.48) {
			t.Errorf("%g MPa: alarms %+v, want %d, with a limit 0.4° above the baseline", peakMPa, alarms, want)
		}
	}
}

func TestManoeuvringIsNoMisfire(t *testing.T) {
	v := newVoyage(t, misfiringShip)
	programme := sim.From(35).Hold(60).Ramp(65, 8).Hold(30).Ramp(104, 100).Hold(30).Ramp(30, 15).Hold(40).Ramp(-45, 20).Hold(40).Ramp(90, 30).Hold(20)
	v.sail(v.vessel, sim.Options{Programme: programme, NoiseMPa: 2}, nil)
	if alarms := v.alarms(record.Misfire); len(alarms) > 0 {
		t.Errorf("false alarm %+v", alarms[0])
	}
}
