package pressure_test

import (
	"context"
	"io/fs"
	"path/filepath"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

func TestTheEmbeddedBrokerFreesWhatAnAbsentSubscriberHeld(t *testing.T) {
	t.Parallel()
	d := rig.New(t, sim.VesselYAML+rig.Patient+rig.Embedded(t)).Start()
	laptop := mqtt.NewSubscriber(mqtt.Options{URL: "tcp://" + d.Vessel.MQTT.Listen, ClientID: "laptop"}, []string{"camera"}, nil)
	ctx, leave := context.WithCancel(t.Context())
	go func() { <-laptop.Ready(); leave() }()
	laptop.Run(ctx)

	d.Publish(slices.Repeat([]sim.Message{{Topic: "camera", Payload: make([]byte, 1<<20)}}, 70)...)
	d.Await("the end of the session", func(h record.Health) bool {
		return len(h.Broker.Refusals) == 1 && h.Broker.Refusals[0].ClientID == "laptop"
	})
	testenv.Eventually(t, "the broker's files to shrink", func() bool {
		var bytes int64
		err := filepath.Walk(filepath.Join(d.Vessel.DataDir, "broker"), func(_ string, info fs.FileInfo, err error) error {
			if err == nil {
				bytes += info.Size()
			}
			return err
		})
		return err == nil && bytes < 20<<20
	})
}
