package monitor_test

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
)

const (
	pulsesKind   = "kind: pulses, pulses_per_rev: 120"
	waveformKind = "kind: waveform, pulses_per_rev: 60"
)

// encoderShip is the simulator's ship with an encoder at each end. The section "twisted" is its gauged section
// again, measured between them.
func encoderShip(t *testing.T, kind, twist string, pairs ...string) *config.Vessel {
	t.Helper()
	if kind == waveformKind {
		kind += ", format: binary"
	}
	text := sim.VesselYAML + fmt.Sprintf(`      - id: twisted
        kind: intermediate
        feature: integral_flange
        outer_diameter_mm: 450
        material: {tensile_mpa: 600}
        twist: {from: free_end, to: aft, stiffness_nm_rad: 1.9e+7%s}
    encoders:
      - {id: free_end, %s, topic: demo/main/free_end}
      - {id: aft, %[2]s, topic: demo/main/aft}
`, twist, kind)
	if strings.HasPrefix(kind, "kind: rpm") {
		text = sim.VesselYAML + "    encoders: [{id: free_end, kind: rpm, topic: demo/main/free_end}]\n"
	}
	return parseVessel(t, strings.NewReplacer(pairs...).Replace(text))
}

// encoderRun is a simulated run through a live monitor.
type encoderRun struct {
	ship    *sim.Ship
	records []record.Record
	live    record.Live
}

// sailWithEncoders delivers messages of the given length. With restart, the monitor is rebuilt from a checkpoint now and then.
func sailWithEncoders(t *testing.T, v *config.Vessel, o sim.Options, step time.Duration, restart bool) encoderRun {
	t.Helper()
	o.StartNs = epochNs
	ship, err := sim.New(v, o)
	must(t, err)
	h := newHarness(t, v, monitor.Options{})
	for n := 1; !ship.Done(); n++ {
		messages := ship.Messages(step)
		h.advance(ship.Elapsed())
		for _, msg := range messages {
			must(t, h.offer(msg.Topic, msg.Payload))
		}
		if restart && n%17 == 0 {
			h.restart()
		}
	}
	return encoderRun{ship, h.drain(), h.Live()}
}

func about[T record.Record](run encoderRun, subject string) (found []T) {
	for _, r := range run.records {
		if own, ok := r.(T); ok && strings.HasSuffix(r.Head().Subject, subject) {
			found = append(found, own)
		}
	}
	return found
}

func (r encoderRun) raised() (ids []string) {
	for _, a := range about[record.Alarm](r, "") {
		if a.Event == record.Raised && !slices.Contains(ids, a.ID()) {
			ids = append(ids, a.ID())
		}
	}
	return ids
}

func TestEncoderGivesAngularVibrationByOrder(t *testing.T) {
	for _, kind := range []string{pulsesKind, waveformKind, "kind: angle", "kind: rpm", "kind: pulses, pulses_per_rev: 360, speed_ratio: 0.5"} {
		t.Run(kind, func(t *testing.T) {
			for _, order := range []float64{4, 6, 12} { // each just above its critical
				rpm := 360 / order
				run := sailWithEncoders(t, encoderShip(t, kind, ""), sim.Options{Programme: sim.From(rpm).Hold(1200 / rpm), Orders: []float64{order}, PeakMPa: 20}, time.Second, false)
				windows := about[record.Angular](run, "free_end")
				if len(windows) < 3 || len(run.raised()) > 0 {
					t.Fatalf("%d windows, and the alarms %v", len(windows), run.raised())
				}
				last, want := windows[len(windows)-1], run.ship.SteadyDeg(0, order, rpm)
				for _, o := range last.Orders {
					if o.Order == order {
						wantShare(t, fmt.Sprint("order ", order), o.AmplitudeDeg, want, 0.005)
					} else if o.AmplitudeDeg > 0.02*want {
						t.Errorf("order %g of %.3g° beside order %g of %.3g°", o.Order, o.AmplitudeDeg, order, want)
					}
				}
				if reading := run.live.Shafts[0].Readings[0]; reading.Component != "free_end" || reading.Value == nil {
					t.Errorf("live reading %+v", reading)
				}
			}
		})
	}
}

func TestAnEncoderThatIsAlsoTheSpeedSignalStillShowsItsSwing(t *testing.T) {
	v := encoderShip(t, pulsesKind, "", "pulses_per_rev: 60, topic: demo/main/speed, column: tacho", "pulses_per_rev: 120, topic: demo/main/free_end")
	run := sailWithEncoders(t, v, sim.Options{Programme: sim.From(53).Hold(30), Orders: []float64{6}, PeakMPa: 50}, time.Second, false)
	windows := about[record.Angular](run, "free_end")
	last, want := windows[len(windows)-1], run.ship.SteadyDeg(0, 6, 53)
	wantShare(t, "order 6", last.Orders[5].AmplitudeDeg, want, 0.01)
	wantShare(t, "the amplitude", last.AmplitudeDeg, want, 0.01)
}

func TestTwistAgreesWithTheGauge(t *testing.T) {
	for _, c := range [][2]string{{pulsesKind, ""}, {"kind: pulses, pulses_per_rev: 60", ", zero_deg: 0"}, {"kind: angle", ", zero_deg: 0"}, {waveformKind, ""}} {
		t.Run(c[0]+c[1], func(t *testing.T) {
			o := sim.Options{Programme: sim.From(40).Hold(10).Ramp(66, 13).Ramp(100, 30).Hold(5)}
			run := sailWithEncoders(t, encoderShip(t, c[0], c[1]), o, time.Second, false)
			gauged, twisted := about[record.Trend](run, "intermediate"), about[record.Trend](run, "twisted")
			if len(twisted) < 12 || len(twisted) < len(gauged)-1 || len(run.raised()) > 0 {
				t.Fatalf("%d windows beside the gauge's %d, and the alarms %v", len(twisted), len(gauged), run.raised())
			}
			for i, got := range twisted[:min(len(twisted), len(gauged))] {
				// The waveform's noise moves each pulse by 0.002°, which is 0.04 MPa.
				wantShare(t, fmt.Sprintf("the stress at %.0f rpm", got.RPM), got.StressMPa, gauged[i].StressMPa, max(0.005, 0.1/got.StressMPa))
				if got.NoMean != (c[1] == "") || got.NoMean && got.TorqueKNm != 0 {
					t.Fatalf("no_mean is %t, with %g kN·m", got.NoMean, got.TorqueKNm)
				} else if !got.NoMean {
					wantShare(t, "the torque", got.TorqueKNm, gauged[i].TorqueKNm, 0.002)
				}
			}
		})
	}
}

func TestCoarseEncodersCannotSupportAVerdict(t *testing.T) {
	run := sailWithEncoders(t, encoderShip(t, "kind: pulses, pulses_per_rev: 30", ""), sim.Options{Programme: sim.From(70).Hold(20)}, time.Second, false)
	trend, swing := about[record.Trend](run, "twisted")[0], about[record.Angular](run, "aft")[0]
	if !trend.Unresolved || len(trend.Orders) != 8 || len(swing.Orders) != 8 {
		t.Errorf("unresolved %t, with %d and %d orders; want 8", trend.Unresolved, len(trend.Orders), len(swing.Orders))
	}
}

func TestEncodersRideThroughStopsAndReversals(t *testing.T) {
	for _, kind := range []string{pulsesKind, waveformKind, "kind: angle"} {
		p := sim.From(0).Hold(8)
		for i, rpm := range []float64{40, -35, 38, 30} {
			p = p.Ramp(rpm, 5+float64(i)).Hold(20).Ramp(0, 6+2.3*float64(i)).Hold(1 + 15*float64(i%2))
		}
		run := sailWithEncoders(t, encoderShip(t, kind, ""), sim.Options{Programme: p, NoiseMPa: 0.1}, time.Second, false)
		if n := len(about[record.Trend](run, "twisted")); len(run.raised()) > 0 || n < 8 {
			t.Errorf("%s: %d windows, and the alarms %v", kind, n, run.raised())
		}
	}
}

func TestAFaultyEncoderRaisesItsOwnAlarmAndNoFalseStress(t *testing.T) {
	for _, kind := range []string{pulsesKind, waveformKind, "kind: angle"} {
		for _, fault := range []sim.Fault{{Kind: sim.Dropout, Span: sim.Span{FromS: 15, ToS: 15.3}}, {Kind: sim.Dropout, Span: sim.Span{FromS: 15, ToS: 25}}, {Kind: sim.Silence, Span: sim.Span{FromS: 15, ToS: 30}}} {
			t.Run(fmt.Sprint(kind, fault), func(t *testing.T) {
				fault.Signal = "aft"
				run := sailWithEncoders(t, encoderShip(t, kind, ""), sim.Options{Programme: sim.From(70).Hold(55), Faults: []sim.Fault{fault}}, time.Second, false)
				if ids := run.raised(); len(ids) == 0 || slices.ContainsFunc(ids, func(id string) bool { return !strings.HasSuffix(id, "/aft") }) {
					t.Errorf("alarms %v, want one of aft", ids)
				}
				for _, trend := range about[record.Trend](run, "twisted") {
					wantShare(t, "the stress", trend.StressMPa, about[record.Trend](run, "intermediate")[0].StressMPa, 0.01)
				}
				if run.live.Shafts[0].Sections[1].StressMPa == nil || slices.ContainsFunc(run.live.Alarms, func(a record.Alarm) bool { return a.Active }) {
					t.Errorf("it has not recovered: %+v", run.live.Alarms)
				}
			})
		}
	}
}

func TestEncodersThatDriftApartAreAFault(t *testing.T) {
	v := encoderShip(t, "kind: angle", "")
	wrong := encoderShip(t, "kind: angle", "", "topic: demo/main/aft", "topic: demo/main/aft, scale: 1.01")
	ship, _ := sim.New(v, sim.Options{Programme: sim.From(70).Hold(20), StartNs: 1e18})
	m, _ := monitor.New(wrong, monitor.Options{})
	for !ship.Done() {
		m.Advance(ship.Elapsed(), time.Unix(1e9, int64(ship.Elapsed())))
		for _, msg := range ship.Messages(time.Second) {
			_ = m.Deliver(monitor.Message{Topic: msg.Topic, Payload: msg.Payload})
		}
	}
	if ids := (encoderRun{records: m.Drain()}).raised(); !slices.Contains(ids, "sensor_fault/main/aft") {
		t.Errorf("alarms %v, want sensor_fault of aft", ids)
	}
}

func TestASilentEncoderLeavesNoStaleStress(t *testing.T) {
	fault := sim.Fault{Kind: sim.Silence, Signal: "aft", Span: sim.Span{FromS: 15, ToS: 99}}
	run := sailWithEncoders(t, encoderShip(t, pulsesKind, ""), sim.Options{Programme: sim.From(70).Hold(23), Faults: []sim.Fault{fault}}, time.Second, false)
	if shaft := run.live.Shafts[0]; shaft.Sections[0].StressMPa == nil || shaft.Sections[1].StressMPa != nil || shaft.Readings[1].Value != nil {
		t.Errorf("live: %+v", shaft)
	}
}

func TestEncoderResultsDependOnNeitherMessagesNorRestarts(t *testing.T) {
	v, all := encoderShip(t, pulsesKind, ""), sim.Span{ToS: 99}
	o := sim.Options{Programme: sim.From(40).Ramp(70, 30).Ramp(0, 10).Hold(5), Wheel: sim.Wheel{Joint: 1.3},
		Faults: []sim.Fault{{Kind: sim.LostPulses, Span: all}, {Kind: sim.Dropout, Signal: "aft", Span: sim.Span{FromS: 20, ToS: 20.5}}}}
	results := func(step time.Duration, restart bool) []record.Record {
		records := slices.DeleteFunc(sailWithEncoders(t, v, o, step, restart).records, func(r record.Record) bool {
			return r.Head().Kind != record.KindAngular && r.Head().Subject != "main/twisted"
		})
		slices.SortStableFunc(records, func(a, b record.Record) int { return cmp.Compare(a.Head().Subject, b.Head().Subject) })
		return records
	}
	if whole, cut := results(time.Second, false), results(130*time.Millisecond, true); len(whole) < 12 || !reflect.DeepEqual(whole, cut) {
		t.Errorf("%d records whole and %d in pieces, which differ", len(whole), len(cut))
	}
}
