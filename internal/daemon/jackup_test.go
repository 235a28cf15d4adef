package daemon

import (
	"fmt"
	"math"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/sim/jacksim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func TestJackupReachesInfluxDBAcrossARestart(t *testing.T) {
	t.Parallel()
	influx, dir := testenv.StartInflux(t, "ship"), t.TempDir()
	text := fmt.Sprintf(`vessel: {id: aurora}
mqtt: {broker: %q}
influxdb: [{url: %q, api: v1, bucket: ship}]
shafts:
- id: main
  bearings: [{id: b, expected_load_kn: 72, jack: {correction_factor: 1.02, piston_area_mm2: 5000, topic: jack}}]
`, testenv.StartMosquitto(t).URL, influx.URL)
	p := jacksim.Typical(1, 50)
	p.RateHz = 4
	readings, err := jacksim.Run(jacksim.Bilinear{JackLoadKN: 50, SeatedSlopeKNMM: 900, ClearSlopeKNMM: 50}, p)
	if err != nil {
		t.Fatal(err)
	}
	var messages []sim.Message
	for _, r := range readings {
		payload := fmt.Appendf(nil, `{"t": %.2f, "pressure": %.2f, "lift": %.4f}`, epoch.Seconds()+r.TimeS, 2*r.LoadKN, r.LiftMM)
		messages = append(messages, sim.Message{Topic: "jack", Payload: payload})
	}

	d, stop := start(t, dir, text)
	publish(t, d, d.Broker(), messages[:len(messages)/2])
	stop()
	d, _ = start(t, dir, text)
	publish(t, d, d.Broker(), messages[len(messages)/2:])

	var points []testenv.Row
	testenv.Eventually(t, "the jack-up and its alarm", func() bool {
		points = influx.Query("ship", `SELECT * FROM jackup WHERE vessel = 'aurora' AND shaft = 'main' AND bearing = 'b'`)
		return len(points) > 0 && len(influx.Query("ship", `SELECT * FROM alarm WHERE kind = 'bearing_load' AND bearing = 'b' AND active = true`)) > 0
	})
	if len(points) != 1 || points[0]["verdict"] != "fail" || math.Abs(points[0].Float("bearing_load_kn")/51-1) > 0.015 {
		t.Errorf("got %v, want one failure at 51 kN", points)
	}
	if history := stored[record.Jackup](t, d, record.KindJackup); len(history) != 1 || len(history[0].Runs[0].Curve) < 100 {
		t.Errorf("the store has %d jack-ups, or lacks the curve", len(history))
	}
}
