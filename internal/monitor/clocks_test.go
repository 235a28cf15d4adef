package monitor_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// restamped returns a course's posts with each stamp, in nanoseconds after the start, changed.
func restamped(v course, stamp func(p post, ns int64) int64) []post {
	posts := v.posts(tenths)
	for i, p := range posts {
		posts[i].block.StartNs = epochNs + stamp(p, p.block.StartNs-epochNs)
	}
	return posts
}

func (r *rig) hasQuality(cause string) bool {
	r.finish()
	return slices.ContainsFunc(all[record.Quality](r), func(q record.Quality) bool { return q.Cause == cause })
}

func TestASmallStepBackOfTheClockCutsNothingOut(t *testing.T) {
	// The only swing past τ2 = 90.5 MPa lies in the seconds that are stamped twice.
	v := course{seconds: 40, rpm: through(0, 69, 40, 71), stress: sixth(through(0, 10, 20.9, 10, 21.1, 110, 22.2, 110, 22.4, 10))}
	for _, back := range []time.Duration{2500 * time.Millisecond, 2520 * time.Millisecond, 2570 * time.Millisecond, 10 * time.Second} {
		posts := restamped(v, func(_ post, ns int64) int64 { return ns - int64(back)*min(1, ns/20e9) })
		for range 2 {
			r := newRig(t, v.vessel(t), false).send(posts...)
			if len(r.alarms(record.Tau2Exceeded)) == 0 || !r.hasQuality("clock_jump") {
				t.Errorf("back by %v, %s first: alarms %+v", back, posts[0].topic, all[record.Alarm](r))
			}
			slices.Reverse(posts)
			inOrder(posts)
		}
	}
}

func TestWholeSecondStampsOnShorterMessages(t *testing.T) {
	v := course{seconds: 90, rpm: steady(80), stress: sixth(func(s float64) float64 { return 20 + s/1000 })}
	vessel := v.vessel(t)
	vessel.Shafts[0].Speed.MaxJitter, vessel.Shafts[0].Sections[0].Sensor.MaxJitter = time.Second, time.Second
	r := newRig(t, vessel, false).send(restamped(v, func(_ post, ns int64) int64 { return ns - ns%1e9 })...)
	r.wantAlarms()
	near(t, "cycles", float64(len(r.cycles)), 117, 2)
	for _, c := range r.cycles {
		near(t, "stress", c.stressMPa, 20, 0.3)
	}
}

func TestStampingOnArrivalRidesOutTheNetwork(t *testing.T) {
	v := course{seconds: 60, rpm: steady(80), stress: sixth(steady(20)), sensor: "unit: MPa, payload: {stamp: received}"}
	posts, random := v.posts(tenths), rand.New(rand.NewPCG(1, 2))
	var last time.Duration
	for i, p := range posts {
		if p.topic == "stress" {
			last = max(last, p.at+time.Duration(random.Int64N(250e6)))
			posts[i].at = last
		}
	}
	r := newRig(t, v.vessel(t), false).send(inOrder(posts)...)
	r.wantAlarms()
	near(t, "cycles", float64(len(r.cycles)), 77, 2)
}

func TestStampingOnArrivalRecoversFromAStall(t *testing.T) {
	v := course{seconds: 60, rpm: steady(80), stress: sixth(steady(20)), sensor: "unit: MPa, payload: {stamp: received}"}
	for _, c := range []struct {
		from, stall time.Duration
		alarms      bool
	}{{10 * time.Second, 1500 * time.Millisecond, false}, {10 * time.Second, 4 * time.Second, true}, {0, 9 * time.Second, true}} {
		posts := v.posts(tenths)
		for i, p := range posts {
			if p.topic == "stress" && p.at > c.from {
				posts[i].at = max(p.at, c.from+c.stall+time.Duration(i)*time.Microsecond)
			}
		}
		r := newRig(t, v.vessel(t), false).send(inOrder(posts)...)
		if len(all[record.Alarm](r)) > 0 != c.alarms || slices.ContainsFunc(r.cycles, func(c judged) bool { return c.seconds > 20 && c.fault != "" }) ||
			r.cycles[len(r.cycles)-1].seconds < 55 {
			t.Errorf("a stall of %v: alarms %+v, cycles %v", c.stall, all[record.Alarm](r), r.cycles)
		}
	}
}

func TestARateThatIsFarOffIsReportedButDoesNotBlind(t *testing.T) {
	v := course{seconds: 200, rateHz: 200, rpm: steady(80), stress: sixth(steady(20))}
	posts := v.posts(tenths)
	for i, p := range posts {
		if p.topic == "stress" {
			posts[i].block.RateHz = 190
		}
	}
	r := newRig(t, v.vessel(t), false).send(posts...)
	if len(r.alarms(record.DataGap)) == 0 || r.windows[len(r.windows)-1].ToNs < epochNs+185e9 {
		t.Errorf("%d windows, alarms %+v", len(r.windows), all[record.Alarm](r))
	}
}

func TestGatewaysAFewSecondsApart(t *testing.T) {
	v := course{seconds: 240, rateHz: 200, rpm: steady(80), stress: sixth(steady(20))}
	for offset, noticed := range map[time.Duration]bool{time.Second: false, 3 * time.Second: true, -4 * time.Second: true} {
		r := newRig(t, v.vessel(t), false).send(restamped(v, func(p post, ns int64) int64 {
			if p.topic == "stress" {
				return ns + int64(offset)
			}
			return ns
		})...)
		active := slices.ContainsFunc(r.Live().Alarms, func(a record.Alarm) bool { return a.Active && strings.Contains(a.Message, "seconds apart") })
		if active != noticed || r.hasQuality("clock_offset") != noticed || len(r.windows) < 75 {
			t.Errorf("%v apart: %d windows, alarms %+v", offset, len(r.windows), all[record.Alarm](r))
		}
	}

	// A gateway that works off a backlog has the right time.
	posts := v.posts(tenths)
	for i, p := range posts {
		if p.topic == "stress" {
			posts[i].at += max(0, 4*time.Second-p.at/40)
		}
	}
	newRig(t, v.vessel(t), false).send(inOrder(posts)...).wantAlarms()
}
