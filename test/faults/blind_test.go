package faults_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

func awaitHealthz(t *testing.T, d *rig.Daemon, status int, word string) {
	t.Helper()
	testenv.Eventually(t, fmt.Sprintf("/healthz to answer %d %s", status, word), func() bool {
		response, err := http.Get("http://" + d.Vessel.HTTP.Listen + "/healthz")
		if err != nil {
			return false
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return response.StatusCode == status && strings.Contains(string(body), word)
	})
}

func TestSilenceAfterABufferedMessageShowsEverywhere(t *testing.T) {
	for name, line := range rig.Brokers() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := rig.New(t, sim.VesselYAML+line(t)).Start()
			status := d.Listen("status")
			awaitHealthz(t, d, http.StatusOK, "starting")
			ship, err := sim.New(d.Vessel, sim.Options{Programme: sim.From(80).Hold(300), StartNs: int64(rig.Epoch), RateHz: 200})
			if err != nil {
				t.Fatal(err)
			}
			d.Publish(ship.Messages(300 * time.Second)...)
			awaitHealthz(t, d, http.StatusOK, "ok")
			awaitHealthz(t, d, http.StatusServiceUnavailable, "unwatched")
			d.AwaitAlarm("data_gap/main", true)
			if first, second := string(status.Next()), string(status.Next()); first != "online" || second != "unwatched" {
				t.Errorf("the status went from %q to %q", first, second)
			}
			if sh := d.Live().Shafts[0]; sh.RPM != nil || sh.Sections[0].StressMPa != nil {
				t.Errorf("an old reading is on show: %+v", sh)
			}
		})
	}
}

func TestDataThatComesAtAFifthOfRealTimeIsNotCalledWatched(t *testing.T) {
	t.Parallel()
	d := rig.New(t, sim.VesselYAML+rig.Through(testenv.StartMosquitto(t))).Start()
	gateway, messages := d.Dial(), steady(t, 120)
	ctx, cancel := context.WithCancel(t.Context())
	var sending sync.WaitGroup
	sending.Go(func() { _ = rig.Send(ctx, gateway, messages, 5*time.Second/perSecond) }) // until it is cancelled
	defer sending.Wait()
	defer cancel()
	testenv.Eventually(t, "the alarm for the lag", func() bool {
		return slices.ContainsFunc(d.Live().Alarms, func(a record.Alarm) bool {
			return a.ID() == "data_gap/main" && a.Active && strings.Contains(a.Message, "fallen behind")
		})
	})
	awaitHealthz(t, d, http.StatusServiceUnavailable, "unwatched")
	if live := d.Live(); *live.Signals[0].AgeS < 4 || live.Shafts[0].RPM != nil {
		t.Errorf("an old reading is on show, with an age of %g s: %+v", *live.Signals[0].AgeS, live.Shafts[0])
	}
}

func TestACutLinkGivesOneAlarmThatNamesTheBroker(t *testing.T) {
	t.Parallel()
	server := testenv.StartMosquitto(t)
	link := testenv.StartLink(t, strings.TrimPrefix(server.URL, "tcp://"))
	// The keepalive would find the cut only after the signals have been declared silent.
	d := rig.New(t, sim.VesselYAML+fmt.Sprintf("mqtt: {broker: \"tcp://%s\", keepalive: 5s}\n", link.Addr)).Start()
	gateway, err := broker.Dial(t.Context(), broker.Options{URL: server.URL})
	if err != nil {
		t.Fatal(err)
	}
	defer gateway.Close()
	messages := rig.Simulate(t, d.Vessel, sim.Options{Programme: sim.From(80).Hold(300)})
	ctx, cancel := context.WithCancel(t.Context())
	var sending sync.WaitGroup
	sending.Go(func() { _ = rig.Send(ctx, gateway, messages, 90*time.Millisecond) }) // a little over real time, until it is cancelled
	defer sending.Wait()
	defer cancel()
	awaitHealthz(t, d, http.StatusOK, "ok")

	link.Hang()
	d.AwaitAlarm("broker_unreachable", true)
	testenv.Eventually(t, "the signals to go stale", func() bool { return d.Live().Signals[0].Stale && d.Live().Signals[1].Stale })
	awaitHealthz(t, d, http.StatusServiceUnavailable, "")
	link.Restore()
	d.AwaitAlarm("broker_unreachable", false)
	awaitHealthz(t, d, http.StatusOK, "ok")
	for _, a := range rig.Stored[record.Alarm](d, store.Query{Kind: record.KindAlarm}) {
		if a.Kind != record.BrokerUnreachable || !strings.Contains(a.Message, link.Addr) {
			t.Errorf("%s: %s", a.ID(), a.Message)
		}
	}
}

func TestAQuietGatewayIsNotTakenForACutLink(t *testing.T) {
	t.Parallel()
	d := rig.New(t, sim.VesselYAML+rig.Through(testenv.StartMosquitto(t))).Start()
	d.Publish(rig.Simulate(t, d.Vessel, sim.Options{Programme: sim.From(80).Hold(20)})...)
	if d.AwaitAlarm("data_gap/main", true); d.Active("broker_unreachable") {
		t.Error("the broker is blamed")
	}
}
