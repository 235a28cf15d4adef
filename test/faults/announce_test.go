package faults_test

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

func TestAVesselIDWithDotsAndSpacesGetsItsAlarmsOut(t *testing.T) {
	t.Parallel()
	vessel := strings.Replace(sim.VesselYAML, "id: demo", "id: M.V. Aurora", 1)
	for name, provide := range rig.Brokers() {
		t.Run(name, func(t *testing.T) {
			d := rig.New(t, vessel+rig.Patient+provide(t)).Start()
			if prefix := d.Vessel.MQTT.StatePrefix; prefix != "shaftwatch/M.V._Aurora" {
				t.Fatalf("the prefix is %q", prefix)
			}
			alarms := d.Listen("alarm/barred_range_dwell/#")
			d.Publish(rig.Simulate(t, d.Vessel, sim.Options{Programme: sim.From(53).Hold(40)})...)
			alarms.AwaitAlarm(true)
			d.Await("the announcer in health", func(h record.Health) bool { return h.Broker.Announcing })
		})
	}
}

func TestAnAnnouncerThatIsRefusedShowsInHealth(t *testing.T) {
	t.Parallel()
	// The external broker here is another NATS. It admits the subscriber, and takes no topic with a space.
	other, err := broker.StartEmbedded(t.Context(), broker.EmbeddedOptions{Listen: testenv.FreeAddr(t), Dir: t.TempDir()}, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(other.Close)
	d := rig.New(t, sim.VesselYAML+fmt.Sprintf("mqtt: {broker: \"tcp://%s\", state_prefix: engine room}", other.Addr())).Start()
	d.Await("the problem", func(h record.Health) bool {
		return !h.Broker.Announcing && strings.Contains(strings.Join(h.Problems, " "), "alarms are not being published")
	})
}

func TestTopicsWithSpacesNeedAnExternalBroker(t *testing.T) {
	t.Parallel()
	vessel := strings.ReplaceAll(sim.VesselYAML, "topic: demo/", "topic: engine room/")
	if _, err := config.Load(testenv.WriteFile(t, t.TempDir(), "vessel.yaml", vessel+rig.Embedded(t))); err == nil || !strings.Contains(err.Error(), "external broker") {
		t.Errorf("with the embedded broker: %v", err)
	}
	d := rig.New(t, vessel+rig.Unhurried(testenv.StartMosquitto(t))).Start()
	d.Publish(rig.Simulate(t, d.Vessel, sim.Options{Programme: sim.From(90).Hold(20)})...)
	d.AwaitTrend(rig.At(10))
}
