package onboard_test

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

// The shaft turns at 60 rpm, where τ2 is 1.7·26.35·(3 − 2·0.6²) = 102.1 MPa and τ1 is 60.08 MPa. A mean
// stress of 10 MPa in 450 mm is 178.9 kN·m, and so 1,124 kW.
func TestMbpollSeesAnAlarmAndADeadGateway(t *testing.T) {
	t.Parallel()
	const tau2Register, invalid = 121, math.MinInt32
	address := testenv.FreeAddr(t)
	d := rig.New(t, rig.Embedded(t)+fmt.Sprintf(`modbus: {listen: %q}
shafts:
  - {id: main, rated_rpm: 100, engine: {strokes: 2, cylinders: 6}, speed: {kind: rpm, topic: speed}, sections: [
      {id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450,
       material: {steel: carbon, tensile_mpa: 600}, sensor: {topic: stress, unit: MPa}}]}`, address)).Start()
	read := func(from, count int) []int { return testenv.Mbpoll(t, address, "3", from, count) }
	readings := func() []int { return testenv.Mbpoll(t, address, "3:int", 102, 5) }
	if got := readings(); read(1, 1)[0] != 0 || slices.Max(got) != invalid {
		t.Errorf("before any data, the shaft counts as watched, or reads %v", got)
	}

	var violentFromMs atomic.Int64
	violentFromMs.Store(math.MaxInt64)
	stop := d.Stream(func(startS float64) []sim.Message {
		stress := func(s float64) float64 {
			amplitudeMPa := 30.0
			if 1000*s >= float64(violentFromMs.Load()) {
				amplitudeMPa = 150
			}
			return 10 + amplitudeMPa*math.Sin(12*math.Pi*math.Mod(s, 1))
		}
		return []sim.Message{rig.Block("speed", "values", startS, rig.Level(60)), rig.Block("stress", "values", startS, stress)}
	})
	var got []int
	testenv.Eventually(t, "all five readings", func() bool { got = readings(); return slices.Min(got) != invalid })
	for i, want := range []float64{6000, 178900, 11240, 3000, 499} {
		if math.Abs(float64(got[i])/want-1) > 0.01 {
			t.Errorf("reading %d is %d, want %v", i, got[i], want)
		}
	}
	before := read(0, 2)

	// Modbus must have the alarm by the time that MQTT has it. That holds on a slow machine too, where a
	// deadline on the clock would not. The log gives the whole delay from the first violent sample.
	listener := d.Listen("alarm/tau2_exceeded/main/line")
	violentFrom := time.Now().Truncate(time.Second).Add(time.Second)
	violentFromMs.Store(violentFrom.UnixMilli())
	listener.AwaitAlarm(true)
	if state := read(tau2Register, 1)[0]; state != 3 {
		t.Errorf("the alarm's register reads %d, want active and not acknowledged", state)
	}
	t.Logf("mbpoll had the alarm %v after the stress rose", time.Since(violentFrom))
	if severity := read(3, 1)[0]; severity != 3 {
		t.Errorf("the severity reads %d", severity)
	}

	stop()
	died := time.Now()
	testenv.Eventually(t, "the watch to end", func() bool { return read(1, 1)[0] == 0 && slices.Max(readings()) == invalid })
	t.Logf("mbpoll saw the watch end %v after the gateway died", time.Since(died))
	if after := read(0, 1); before[1] != 1 || after[0] <= before[0] || read(tau2Register, 1)[0] != 3 {
		t.Errorf("the heartbeat and the watch were %v, and the heartbeat is %v; or the alarm went with the gateway", before, after)
	}
}
