package demo

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/broker/playback"
	"github.com/shaftwatch/shaftwatch/internal/credential"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
)

const (
	// history is the part of the first lap that lies in the past, so that the page has something to show at once.
	history     = 200 * time.Second
	cruisingRPM = 84 // clear of 80, where τ2 ends and would come and go
	bearing     = "intermediate_bearing"
	// A series of specimens ends after this many; all but the last few lie in the past.
	specimens, specimensBefore = 24, 18
	specimenEvery              = 25 * time.Second
)

// vesselYAML is the built-in ship with all that the demo shows. Its dwell limit is short, to spare the viewer.
func vesselYAML(o Options) string {
	return strings.Replace(sim.VesselYAML, "max_dwell: 30s", "max_dwell: 15s", 1) + sim.BearingsYAML + fmt.Sprintf(`    encoders:
      - {id: free_end, kind: pulses, pulses_per_rev: 120, topic: demo/main/free_end}
    channels:
      - {id: stern_bearing, kind: stern_bearing_temperature, max: 65, topic: demo/main/stern_bearing}
staircase_series:
  - {id: shaft_steel, topic: demo/specimens}
data_dir: .
http: {listen: %q, allow_anonymous: %t}
mqtt: {listen: %q, allow_anonymous: %t}
`, o.HTTP, !credential.Loopback(o.HTTP), o.MQTT, !credential.Loopback(o.MQTT))
}

// leg is one stretch of the lap.
type leg struct {
	toRPM, seconds float64
	note           string // said as it begins
	misfire        bool
	dropout        bool
	jackUp         bool
}

// lap begins and ends at cruisingRPM.
func lap() []leg {
	return []leg{
		{toRPM: cruisingRPM, seconds: 20},
		{toRPM: 100, seconds: 15, note: "Up to full speed, then down to a stop."},
		{toRPM: 100, seconds: 10},
		{toRPM: 60, seconds: 25},
		{toRPM: 46, seconds: 30}, // too slowly, which leaves an alarm to acknowledge
		{toRPM: 0, seconds: 15},
		{toRPM: 0, seconds: 3},
		{toRPM: 0, seconds: 57, note: "Engine stopped. A fitter jacks up the intermediate bearing.", jackUp: true},
		{toRPM: 42, seconds: 10, note: "Engine started."},
		{toRPM: 42, seconds: 15},
		// The history ends here.
		{toRPM: 42, seconds: 3, note: "Slow ahead. Next, a quick passage through the barred range, 48 to 58 rpm."},
		{toRPM: 66, seconds: 12},
		{toRPM: 66, seconds: 5},
		{toRPM: 53, seconds: 6, note: "Now a mistake: the speed is set inside the barred range, and left there."},
		{toRPM: 53, seconds: 26},
		{toRPM: cruisingRPM, seconds: 14, note: "The bridge answers the alarm, and speeds up."},
		{toRPM: cruisingRPM, seconds: 20},
		{toRPM: cruisingRPM, seconds: 30, note: "A cylinder stops firing.", misfire: true},
		{toRPM: cruisingRPM, seconds: 25, note: "It fires again."},
		{toRPM: cruisingRPM, seconds: 5, note: "The strain gauge's radio link drops out for 5 s.", dropout: true},
	}
}

// voyage is the lap without end, with its jack-ups and the laboratory's specimens.
type voyage struct {
	vessel  *config.Vessel
	ship    *sim.Ship
	jack    *sim.JackUp
	startNs int64
	say     func(at record.Time, note string)

	elapsed  time.Duration
	legs     []leg // those still to begin
	nextLeg  time.Duration
	tested   int
	levelMPa float64
	steel    *rand.Rand
}

func newVoyage(v *config.Vessel, start time.Time, say func(record.Time, string)) (*voyage, error) {
	o := sim.Options{Programme: sim.From(cruisingRPM), Repeat: true, Seed: 1, StartNs: start.UnixNano(), NoiseMPa: 0.2}
	for _, l := range lap() {
		span := sim.Span{FromS: o.Programme.Seconds(), ToS: o.Programme.Seconds() + l.seconds}
		o.Programme = o.Programme.Ramp(l.toRPM, l.seconds)
		if l.misfire {
			o.Misfire = span
		}
		if l.dropout {
			o.Faults = append(o.Faults, sim.Fault{Kind: sim.Dropout, Span: span})
		}
	}
	ship, err := sim.New(v, o)
	return &voyage{vessel: v, ship: ship, startNs: o.StartNs, say: say, levelMPa: 300, steel: rand.New(rand.NewPCG(1, 1))}, err
}

// Done implements playback.Source.
func (v *voyage) Done() bool { return false }

// Messages implements playback.Source.
func (v *voyage) Messages(d time.Duration) []playback.Message {
	if v.elapsed >= v.nextLeg {
		v.beginLeg()
	}
	messages := v.ship.Messages(d)
	if v.jack != nil {
		messages = append(messages, v.jack.Messages(d)...)
	}
	if v.elapsed += d; v.tested < specimens && v.elapsed >= specimenDue(v.tested) {
		messages = append(messages, v.specimen())
	}
	return messages
}

func (v *voyage) now() record.Time { return record.Time(v.startNs).Add(v.elapsed) }

func (v *voyage) beginLeg() {
	if len(v.legs) == 0 {
		v.legs = lap()
	}
	if v.legs[0].jackUp {
		// The vessel file is the demo's own, so the bearing is there.
		if v.jack, _ = sim.NewJackUp(v.vessel, bearing, uint64(v.now())); v.jack != nil {
			v.jack.StartAt(int64(v.now()))
		}
	}
	if note := v.legs[0].note; note != "" {
		v.say(v.now(), note)
	}
	v.nextLeg += time.Duration(v.legs[0].seconds * float64(time.Second))
	v.legs = slices.Delete(v.legs, 0, 1)
}

func specimenDue(n int) time.Duration {
	if n < specimensBefore {
		return history * time.Duration(n+1) / (specimensBefore + 1)
	}
	return history + time.Minute + time.Duration(n-specimensBefore)*specimenEvery
}

// specimen tests one more piece of a steel whose strength is 290 ± 14 MPa: a step lower after a failure, a step
// higher after a run-out.
func (v *voyage) specimen() playback.Message {
	const stepMPa = 15
	v.tested++
	failed := v.levelMPa > 290+14*v.steel.NormFloat64()
	payload := fmt.Appendf(nil, `{"t":%s,"specimen":"%d","stress":%g,"failed":%t}`, v.now().Append(nil), v.tested, v.levelMPa, failed)
	if v.levelMPa += stepMPa; failed {
		v.levelMPa -= 2 * stepMPa
	}
	return playback.Message{Topic: v.vessel.StaircaseSeries[0].Topic, Payload: payload}
}

// skip lets time pass unheard.
func (v *voyage) skip(d time.Duration) {
	for v.elapsed < d {
		v.Messages(time.Second)
	}
}
