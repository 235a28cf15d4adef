package faults_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

// perSecond is the built-in ship's messages for a second of data.
const perSecond = 10

func steady(t *testing.T, seconds float64) []sim.Message {
	return rig.Simulate(t, sim.Vessel(), sim.Options{Programme: sim.From(90).Hold(seconds)})
}

func gaps(d *rig.Daemon) (list []record.Quality) {
	for _, q := range rig.Stored[record.Quality](d, store.Query{Kind: record.KindQuality}) {
		if q.Cause == "gap" {
			list = append(list, q)
		}
	}
	return list
}

func TestABrokerThatRestartsWithItsStateLosesNothing(t *testing.T) {
	t.Parallel()
	m, messages := testenv.StartMosquitto(t), steady(t, 60)
	d := rig.New(t, sim.VesselYAML+rig.Patient+rig.Through(m)).Start()
	d.Publish(messages[:20*perSecond]...)
	m.Stop()
	m.Start()
	d.Await("a new connection", func(h record.Health) bool { return h.Broker.Connects == 2 })
	d.Stop()
	d.Publish(messages[20*perSecond : 40*perSecond]...)
	m.Stop()
	d.Launch()
	d.Await("the missing broker to be reported", func(h record.Health) bool { return len(h.Problems) > 0 && !h.Broker.Connected })
	m.Start()
	d.Publish(messages[40*perSecond:]...)
	d.AwaitRaw(messages)
	if d.AwaitTrend(rig.At(55)); len(gaps(d)) > 0 {
		t.Errorf("gaps: %+v", gaps(d))
	}
}

func TestWhatABrokerForgetsShowsAsAGap(t *testing.T) {
	t.Parallel()
	m, messages := testenv.StartMosquitto(t), steady(t, 70)
	link := testenv.StartLink(t, m.Addr)
	d := rig.New(t, sim.VesselYAML+rig.Patient+fmt.Sprintf("mqtt: {broker: \"tcp://%s\", keepalive: 2s}", link.Addr)).Start()
	d.Vessel.MQTT.Broker = m.URL // the gateway's own link stays up
	d.Publish(messages[:20*perSecond]...)
	d.AwaitRaw(messages[:20*perSecond])
	link.Hang()
	d.Publish(messages[20*perSecond : 40*perSecond]...)
	m.Kill()
	m.Forget()
	m.Start()
	link.Restore()
	d.Await("the hung link to be given up", func(h record.Health) bool { return h.Broker.Connected && h.Broker.SessionsLost == 1 })
	d.Publish(messages[40*perSecond:]...)
	d.AwaitTrend(rig.At(65))

	if got := gaps(d); len(got) != 1 || got[0].Time.Sub(rig.At(20)).Abs() > time.Second || got[0].Until.Sub(rig.At(40)).Abs() > time.Second {
		t.Errorf("gaps %+v, want one from 20 s to 40 s", got)
	}
	if bridged := rig.Stored[record.Trend](d, store.Query{Kind: record.KindTrend, From: rig.At(20), To: rig.At(40)}); len(bridged) > 0 {
		t.Errorf("%d trends lie in the gap", len(bridged))
	}
	if alarms := rig.Stored[record.Alarm](d, store.Query{Kind: record.KindAlarm}); len(alarms) == 0 || alarms[0].Kind != record.DataGap {
		t.Errorf("alarms %+v, want data_gap", alarms)
	}
}

func TestTheLastWillTellsOfADeadDaemon(t *testing.T) {
	t.Parallel()
	d := rig.New(t, sim.VesselYAML+rig.Through(testenv.StartMosquitto(t))).Start()
	status := d.Listen("status")
	expect := func(want string) {
		t.Helper()
		if got := string(status.Next()); got != want {
			t.Fatalf("the status is %q, want %q", got, want)
		}
	}
	expect("online")
	d.Kill()
	expect("offline")
	d.Start()
	expect("online")
	if code := d.Stop(); code != 0 {
		t.Errorf("exit status %d", code)
	}
	expect("offline")
}

func TestOneLostMessageInABacklogCostsOnlyItsOwnTime(t *testing.T) {
	t.Parallel()
	d := rig.New(t, rig.BinaryShip+rig.Unhurried(testenv.StartMosquitto(t))).Start()
	d.Stop()
	messages := rig.NewHour(t, d.Vessel).Messages(0)
	d.Publish(slices.Delete(messages, 121, 122)...) // the stress from 300 s to 305 s
	d.Start().AwaitTrend(rig.At(3500))
	if got := gaps(d); len(got) != 1 || got[0].Time < rig.At(298) || got[0].Until > rig.At(307) {
		t.Errorf("gaps: %+v", got)
	}
}
