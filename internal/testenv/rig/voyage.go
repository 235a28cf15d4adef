package rig

import (
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/sim"
)

// BinaryShip is the built-in ship with binary payloads.
var BinaryShip = strings.ReplaceAll(sim.VesselYAML, ", column:", ", format: binary, column:")

// Hour is one simulated hour that can be repeated without end: the shaft starts, passes the barred
// range, runs at 95 rpm and stops again.
type Hour []sim.Output

// NewHour simulates the hour in blocks of 5 s.
func NewHour(t testing.TB, v *config.Vessel) (h Hour) {
	t.Helper()
	programme := sim.From(0).Hold(10).Ramp(40, 20).Ramp(65, 20).Ramp(95, 100).Hold(3300).Ramp(65, 100).Ramp(40, 20).Ramp(0, 20).Hold(10)
	ship, err := sim.New(v, sim.Options{Programme: programme, StartNs: int64(Epoch), RateHz: 200, NoiseMPa: 0.2})
	if err != nil {
		t.Fatal(err)
	}
	for !ship.Done() {
		for _, out := range ship.Next(5 * time.Second) {
			out.Block.Values = append([]float64(nil), out.Block.Values...)
			out.Block.TimesNs = append([]int64(nil), out.Block.TimesNs...)
			h = append(h, out)
		}
	}
	return h
}

// Messages returns the hour that starts so many hours after Epoch, as binary payloads.
func (h Hour) Messages(hours int) []sim.Message {
	shiftNs := int64(hours) * int64(time.Hour)
	messages := make([]sim.Message, len(h))
	for i, out := range h {
		b := out.Block
		b.StartNs, b.TimesNs = b.StartNs+shiftNs, nil
		for _, ns := range out.Block.TimesNs {
			b.TimesNs = append(b.TimesNs, ns+shiftNs)
		}
		messages[i] = sim.Message{Topic: out.Signal.Topic, Payload: ingest.AppendBinary(nil, b)}
	}
	return messages
}

// Sail publishes the hours from first up to last, each once the one before is stored.
func (d *Daemon) Sail(h Hour, first, last int) {
	d.t.Helper()
	gateway := d.Dial()
	for i := first; i < last; i++ {
		if err := Send(d.t.Context(), gateway, h.Messages(i), 0); err != nil {
			d.t.Fatal(err)
		}
		d.AwaitTrend(At(float64(i)*3600 + 3500))
	}
}
