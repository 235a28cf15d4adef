package load_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

// wearFor is how long the writes are counted. It holds several checkpoints and several deletions.
const wearFor = 8 * time.Minute

// wear publishes one block in each span of real time, and returns what the daemon received and wrote
// meanwhile. The blocks before first go ahead at full speed. They fill the raw log, so that old input is
// being deleted, as it is for most of a ship's life.
func wear(b *testing.B, d *rig.Daemon, span time.Duration, first int, blockAt func(int) []sim.Message) (receivedMiB, writtenMiB float64) {
	gateway, count := d.Dial(), int64(0)
	send := func(i int) {
		for _, m := range blockAt(i) {
			if err := gateway.Publish(b.Context(), m.Topic, m.Payload); err != nil {
				b.Fatal(err)
			}
			count, receivedMiB = count+1, receivedMiB+float64(len(m.Payload))/(1<<20)
		}
	}
	settle := func() { d.Await("every message", func(h record.Health) bool { return h.Messages >= count }) }
	for i := range first {
		send(i)
	}
	settle()
	// The count starts once the daemon has had time for a checkpoint, and has deleted what that covers.
	const lead = 35 * time.Second
	var cpu time.Duration
	began := time.Now()
	for i := range int((lead + wearFor) / span) {
		time.Sleep(time.Until(began.Add(time.Duration(i) * span)))
		if i == int(lead/span) {
			cpu, receivedMiB, writtenMiB = d.CPU(), 0, d.WrittenMiB()
		}
		send(first + i)
	}
	settle()
	b.ReportMetric((d.CPU()-cpu).Seconds()/wearFor.Seconds(), "cores")
	b.ReportMetric(0, "ns/op")
	return receivedMiB, d.WrittenMiB() - writtenMiB
}

// withThreeDecimals makes the messages of an ordinary gateway, which sends about 1.2 GiB a day at this rate.
func withThreeDecimals(blocks []sim.Output) (messages []sim.Message) {
	for _, out := range blocks {
		for i, v := range out.Block.Values {
			out.Block.Values[i] = math.Round(1e3*v) / 1e3
		}
		messages = append(messages, sim.Message{Topic: out.Signal.Topic, Payload: ingest.AppendJSON(nil, out.Block)})
	}
	return messages
}

// BenchmarkWearOfAShip is an ordinary ship under way: the speed and one gauge, each sampled at 1 kHz
// and sent as JSON every 200 ms.
func BenchmarkWearOfAShip(b *testing.B) {
	const span, runUp = 200 * time.Millisecond, 10 * time.Minute
	ship := strings.Replace(sim.VesselYAML, "kind: pulses, pulses_per_rev: 60", "kind: rpm", 1)
	for name, broker := range rig.Brokers() {
		b.Run(name, func(b *testing.B) {
			x := testenv.StartInflux(b, "ship")
			d := rig.New(b, ship+broker(b)+rig.Into(x.URL, "ship")+"storage: {raw_size_mib: 2}").Start()
			programme := sim.From(0).Hold(10).Ramp(40, 20).Ramp(65, 20).Ramp(95, 100).Hold(3600)
			s, err := sim.New(d.Vessel, sim.Options{Programme: programme, StartNs: int64(rig.Epoch), RateHz: 1000, NoiseMPa: 0.2})
			if err != nil {
				b.Fatal(err)
			}
			received, written := wear(b, d, span, int(runUp/span), func(int) []sim.Message { return withThreeDecimals(s.Next(span)) })
			perDay := float64(24*time.Hour/wearFor) / 1024
			b.ReportMetric(received*perDay, "received-GiB/day")
			b.ReportMetric(written*perDay, "written-GiB/day")
		})
	}
}

// BenchmarkWearOfATrial is eight channels at 10 kHz, in binary blocks of 100 ms, through Mosquitto.
// One of them goes above τ2 every two seconds in the rough run, and none does in the calm one.
func BenchmarkWearOfATrial(b *testing.B) {
	for name, roughShafts := range map[string]int{"calm": 0, "rough": 1} {
		b.Run(name, func(b *testing.B) {
			p, x := newPlantWith(perShaft, roughShafts), testenv.StartInflux(b, "ship")
			d := rig.New(b, p.vessel()+rig.Through(testenv.StartMosquitto(b))+rig.Into(x.URL, "ship")+"storage: {raw_size_mib: 16}").Start()
			received, written := wear(b, d, block, int(30*time.Second/block), p.messages)
			b.ReportMetric(written/received, "written/received")
		})
	}
}
