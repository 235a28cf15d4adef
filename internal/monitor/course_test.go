package monitor_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// course is a shaft whose speed and stress are given in closed form. Its section has
// τ1 = 26.35·(3 − 2λ²) MPa below λ = 0.9, and τ2 = 1.7·τ1 below λ = 0.8.
type course struct {
	shaft   string // YAML keys in place of twoStroke's
	section string // its id; line if empty
	sensor  string // in place of "unit: MPa"
	kind    string // of the speed signal; rpm if empty
	rateHz  float64
	seconds float64
	rpm     func(s float64) float64
	stress  func(s, turns float64) float64
}

const (
	twoStroke = "rated_rpm: 100, engine: {strokes: 2, cylinders: 6}, barred_ranges: [{from_rpm: 48, to_rpm: 58}]"
	teeth     = 60
)

func (v course) vessel(t failer) *config.Vessel {
	t.Helper()
	return parseVessel(t, fmt.Sprintf(`shafts:
  - {id: main, %s, speed: {kind: %s, pulses_per_rev: %d, topic: speed}, sections: [
      {id: %s, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450,
       material: {steel: carbon, tensile_mpa: 600}, sensor: {topic: stress, %s}}]}`,
		cmp.Or(v.shaft, twoStroke), cmp.Or(v.kind, "rpm"), teeth, cmp.Or(v.section, "line"), cmp.Or(v.sensor, "unit: MPa")))
}

func steady(value float64) func(float64) float64 { return func(float64) float64 { return value } }

// through joins pairs of time and value with straight lines.
func through(points ...float64) func(float64) float64 {
	return func(s float64) float64 {
		for i := 2; i < len(points); i += 2 {
			if s < points[i] {
				return points[i-1] + (points[i+1]-points[i-1])*(s-points[i-2])/(points[i]-points[i-2])
			}
		}
		return points[len(points)-1]
	}
}

// sixth is a sixth order on a mean of 30 MPa.
func sixth(amplitudeMPa func(s float64) float64) func(s, turns float64) float64 {
	return func(s, turns float64) float64 { return 30 + amplitudeMPa(s)*math.Cos(12*math.Pi*turns) }
}

// signals returns the whole course as one block of speed and one of stress.
func (v course) signals() (speed, stress ingest.Block) {
	rateHz := cmp.Or(v.rateHz, 500)
	stress = ingest.Block{StartNs: epochNs, RateHz: rateHz}
	if speed = stress; v.kind == "pulses" {
		speed.RateHz = 0
	}
	turns := 0.001
	for i := range int(v.seconds * rateHz) {
		s := float64(i) / rateHz
		next := turns + v.rpm(s+0.5/rateHz)/60/rateHz
		stress.Values = append(stress.Values, v.stress(s, turns))
		switch v.kind {
		case "angle":
			speed.Values = append(speed.Values, 360*(turns-math.Floor(turns)))
		case "waveform":
			speed.Values = append(speed.Values, 2.5*math.Sin(2*math.Pi*teeth*turns))
		case "pulses":
			for tooth := math.Floor(min(turns, next)*teeth) + 1; tooth <= max(turns, next)*teeth; tooth++ {
				speed.TimesNs = append(speed.TimesNs, epochNs+int64(1e9*(s+(tooth/teeth-turns)/(next-turns)/rateHz)))
			}
		default:
			speed.Values = append(speed.Values, v.rpm(s))
		}
		turns = next
	}
	return speed, stress
}

// post is a block on its way to the monitor.
type post struct {
	topic string
	block ingest.Block
	at    time.Duration // after the start
}

// posts cuts both signals into blocks of the spans given, in the order in which a gateway would send them.
func (v course) posts(span func() time.Duration) []post {
	speed, stress := v.signals()
	end := time.Duration(v.seconds * 1e9)
	var posts []post
	for _, whole := range []post{{topic: "speed", block: speed}, {topic: "stress", block: stress}} {
		b, from := whole.block, 0
		for at := time.Duration(0); at < end; {
			part := ingest.Block{StartNs: epochNs + int64(at), RateHz: b.RateHz}
			at = min(at+span(), end)
			to := from
			for to < b.Len() && b.TimeNs(to) < epochNs+int64(at) {
				to++
			}
			if b.RateHz == 0 {
				part.TimesNs = b.TimesNs[from:to]
			} else if part.StartNs, part.Values = b.TimeNs(from), b.Values[from:to]; to == from {
				continue
			}
			posts, from = append(posts, post{whole.topic, part, at}), to
		}
	}
	return inOrder(posts)
}

func inOrder(posts []post) []post {
	slices.SortStableFunc(posts, func(a, b post) int { return cmp.Compare(a.at, b.at) })
	return posts
}

func tenths() time.Duration { return 100 * time.Millisecond }

// without drops a topic's posts between two times in seconds.
func without(posts []post, topic string, fromS, toS float64) []post {
	return slices.DeleteFunc(slices.Clone(posts), func(p post) bool {
		return p.topic == topic && p.at.Seconds() > fromS && p.at.Seconds() <= toS
	})
}

// rig runs courses, and keeps each cycle and window.
type rig struct {
	harness
	cycles  []judged
	windows []monitor.Window
}

// judged is what a test keeps of a cycle.
type judged struct {
	seconds, rpm, stressMPa float64
	fault                   string
	fails, unresolved       bool
}

func newRig(t failer, vessel *config.Vessel, offline bool) *rig {
	t.Helper()
	r := &rig{}
	r.harness = newHarness(t, vessel, monitor.Options{
		Offline:  offline,
		OnWindow: func(w *monitor.Window) { r.windows = append(r.windows, *w) },
		OnCycle: func(c *monitor.Cycle) {
			r.cycles = append(r.cycles, judged{seconds(record.Time(c.MidNs())), c.RPM, c.Amplitude, c.Fault, c.Standing.Fails(), c.Unresolved})
		},
	})
	return r
}

// analysed runs a course as a recording.
func analysed(t failer, v course) *rig {
	t.Helper()
	return newRig(t, v.vessel(t), true).pushAll(v.posts(tenths))
}

func (r *rig) pushAll(posts []post) *rig {
	for _, p := range posts {
		if p.block.Len() > 0 {
			r.Push(slices.IndexFunc(r.Inputs(), func(in monitor.Input) bool { return in.Signal.Topic == p.topic }), p.block)
		}
	}
	r.finish()
	return r
}

// sailed runs a course live.
func sailed(t failer, v course) *rig {
	t.Helper()
	return newRig(t, v.vessel(t), false).send(v.posts(tenths)...)
}

func (r *rig) send(posts ...post) *rig {
	r.t.Helper()
	for _, p := range posts {
		r.wait(p.at)
		if err := r.offer(p.topic, ingest.AppendJSON(nil, p.block)); err != nil {
			r.t.Fatalf("at %v: %v", p.at, err)
		}
	}
	r.drain()
	return r
}

// wait ticks up to a time after the start.
func (r *rig) wait(until time.Duration) {
	for first := true; first || r.now < until; first = false {
		r.advance(max(r.now, min(r.now+250*time.Millisecond, until)))
	}
	r.drain()
}

// change is an alarm event expected between two times in seconds.
type change struct {
	what       string // such as "raised tau1_exceeded/main/line"
	fromS, toS float64
}

// wantAlarms checks every alarm event there has been, in the order of time.
func (r *rig) wantAlarms(want ...change) {
	r.t.Helper()
	alarms := all[record.Alarm](r)
	slices.SortStableFunc(alarms, func(a, b record.Alarm) int { return cmp.Compare(a.Time, b.Time) })
	var got []string
	ok := len(alarms) == len(want)
	for i, a := range alarms {
		what, s := string(a.Event)+" "+a.ID(), seconds(a.Time)
		got = append(got, fmt.Sprintf("%s at %.2f s: %s", what, s, a.Message))
		ok = ok && what == want[i].what && s >= want[i].fromS && s <= want[i].toS
	}
	if !ok {
		r.t.Fatalf("alarms:\n%s\nwant %v", strings.Join(got, "\n"), want)
	}
}

func (r *rig) failed() bool {
	return slices.ContainsFunc(r.cycles, func(c judged) bool { return c.fails })
}
