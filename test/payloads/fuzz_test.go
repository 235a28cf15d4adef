// Package payloads_test feeds fuzzed messages through the whole monitor, under a cap on memory.
package payloads_test

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
)

// capBytes is a small part of a ship's PC. The collector is told to stay under half of it.
const capBytes = 256 << 20

func TestMain(m *testing.M) {
	debug.SetMemoryLimit(capBytes / 2)
	go func() {
		heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
		for range time.Tick(5 * time.Millisecond) {
			if metrics.Read(heap); heap[0].Value.Uint64() > capBytes {
				debug.SetTraceback("all")
				panic(fmt.Sprintf("the heap has grown to %d MiB", heap[0].Value.Uint64()>>20))
			}
		}
	}()
	os.Exit(m.Run())
}

const (
	epochS = 1766311200
	teeth  = 60
)

// speeds and formats are crossed in the vessels that are tried.
var (
	speeds  = []string{"kind: rpm", "kind: angle", "kind: pulses, pulses_per_rev: 60", "kind: waveform, pulses_per_rev: 60"}
	formats = []string{
		"format: json", "format: binary", "format: json, payload: {value_path: '[*].v', time_path: '[*].t'}",
		"format: packed, rate_hz: 2000, payload: {sample_type: int16, stamp: received}", "format: sparkplug, rate_hz: 2000, payload: {metric: x}",
	}
	signals = []string{"speed", "stress", "encoder", "axial", "temperature", "jack"}
)

func topic(signal string) string { return "spBv1.0/ship/NDATA/" + signal }

// newMonitor returns the monitor of a fast shaft with every kind of signal, or nil if the format does not go with the speed.
func newMonitor(t *testing.T, speed, format uint8) *monitor.Monitor {
	text := strings.NewReplacer("SPEED", speeds[int(speed)%len(speeds)], "FORMAT", formats[int(format)%len(formats)], "TOPIC/", topic("")).Replace(`shafts:
  - id: main
    rated_rpm: 1800
    engine: {strokes: 4, cylinders: 6}
    barred_ranges: [{from_rpm: 900, to_rpm: 1000}]
    speed: {SPEED, FORMAT, topic: TOPIC/speed}
    encoders: [{id: free_end, SPEED, FORMAT, topic: TOPIC/encoder}]
    sections:
      - {id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 150, material: {tensile_mpa: 600},
         sensor: {unit: MPa, FORMAT, topic: TOPIC/stress}}
    channels:
      - {id: axial, kind: vibration, unit: mm, max_amplitude: 2, source: maker, FORMAT, topic: TOPIC/axial}
      - {id: stern, kind: stern_bearing_temperature, FORMAT, topic: TOPIC/temperature}
    bearings:
      - {id: aft, expected_load_kn: 72, jack: {correction_factor: 1, piston_area_mm2: 7088, pressure_unit: bar, lift_unit: mm, topic: TOPIC/jack}}
`)
	v, err := config.Parse("vessel.yaml", []byte(text))
	var m *monitor.Monitor
	if err == nil {
		m, err = monitor.New(v, monitor.Options{})
	}
	if err != nil && int(format)%len(formats) == 0 {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	return m
}

// play delivers each message a second after the one before, and checks all that the daemon must be able to store.
func play(t *testing.T, m *monitor.Monitor, messages []monitor.Message) (refusals []error) {
	for second := range len(messages) + 10 {
		m.Advance(time.Duration(second)*time.Second, time.Unix(epochS+int64(second), 0))
		if second < len(messages) {
			if err := m.Deliver(messages[second]); err != nil {
				refusals = append(refusals, err)
			}
		}
		for _, r := range m.Drain() {
			if _, err := json.Marshal(r); err != nil {
				t.Fatalf("%v: %v", r.Head(), err)
			}
		}
	}
	if _, err := json.Marshal(m.Live()); err != nil {
		t.Fatal(err)
	}
	if _, err := m.Checkpoint(); err != nil {
		t.Fatal(err)
	}
	return refusals
}

func toEverySignal(payload []byte) (messages []monitor.Message) {
	for _, signal := range signals {
		messages = append(messages, monitor.Message{Topic: topic(signal), Payload: payload})
	}
	return messages
}

func slowSpeed(rateHz float64, count int, rpm string) []byte {
	return fmt.Appendf(nil, `{"t": %d, "rate_hz": %g, "values": [%s]}`, epochS, rateHz, strings.Join(slices.Repeat([]string{rpm}, count), ","))
}

func TestAFewSamplesThatStandForHoursAreRefused(t *testing.T) {
	for want, payload := range map[string][]byte{"too low": slowSpeed(0.001, 50, "1800"), "shorter messages": slowSpeed(0.1, 5000, "1800")} {
		refusals := play(t, newMonitor(t, 0, 0), []monitor.Message{{Topic: topic("speed"), Payload: payload}})
		if len(refusals) != 1 || !strings.Contains(refusals[0].Error(), want) {
			t.Errorf("got %v, want %q", refusals, want)
		}
	}
}

// FuzzPayloads sends any bytes to every signal.
func FuzzPayloads(f *testing.F) {
	metric := append([]byte{0x0a, 1, 'x', 0x20, 9, 0x65}, binary.LittleEndian.AppendUint32(nil, math.Float32bits(1500))...)
	for speed := range uint8(len(speeds)) {
		f.Add(speed, uint8(0), slowSpeed(0.001, 50, "1800"))
		f.Add(speed, uint8(0), []byte(`{"t": 1766311200, "edges": [0, 1e-9, 2e-9, 0.01, 80000], "pressure": 1e300, "lift": 0.3}`))
		f.Add(speed, uint8(1), ingest.AppendBinary(nil, ingest.Block{StartNs: epochS * 1e9, RateHz: 1e6, Values: []float64{1, -1, 1, -1}}))
		f.Add(speed, uint8(2), []byte(`[{"t": 1766311200, "v": 1800}, {"t": 1766311209, "v": 7000}, {"t": 1766390000, "v": 1}]`))
		f.Add(speed, uint8(3), []byte("\x00\x7f\x00\x80\x00\x7f\x00\x80"))
		f.Add(speed, uint8(4), slices.Concat(binary.AppendUvarint([]byte{0x08}, epochS*1000), []byte{0x12, byte(len(metric))}, metric))
	}
	f.Fuzz(func(t *testing.T, speed, format uint8, payload []byte) {
		play(t, newMonitor(t, speed, format), toEverySignal(payload))
	})
}

// block returns a message of count samples or pulses. The samples go from level by a step, or swing by it.
func block(edges bool, startS, rateHz float64, count int, level, step float64, swing bool) []byte {
	b := ingest.Block{StartNs: int64((epochS + startS) * 1e9), RateHz: rateHz}
	for i := range count {
		switch {
		case edges:
			b.RateHz, b.TimesNs = 0, append(b.TimesNs, b.StartNs+int64(float64(i)/rateHz*1e9))
		case swing:
			b.Values = append(b.Values, level+step*math.Sin(float64(i)))
		default:
			b.Values = append(b.Values, level+step*float64(i))
		}
	}
	return ingest.AppendJSON(nil, b)
}

// FuzzBlocks sends well-formed messages of any time, rate, length and size to some signals of a shaft that
// has been running soundly. Random bytes seldom get that far.
func FuzzBlocks(f *testing.F) {
	for speed := range uint8(len(speeds)) {
		f.Add(speed, uint8(0xff), 2.0, 0.1, uint16(20), 7000.0, 0.0, false)
		f.Add(speed, uint8(0xfe), 2.0, 0.001, uint16(80), 0.0, 1e7, false)
		f.Add(speed, uint8(0xff), 2.0, 1e7, uint16(9000), 0.0, 1e300, true)
		f.Add(speed, uint8(0xfe), 2.0, 2000.0, uint16(4000), 0.0, 1e300, true)
		f.Add(speed, uint8(0x04), 3e8, 1.0, uint16(9000), 10.0, 100.0, false)
		f.Add(speed, uint8(0xff), -1e9, 2000.0, uint16(4000), 1500.0, 400.0, true)
	}
	f.Fuzz(func(t *testing.T, speed, chosen uint8, startS, rateHz float64, count uint16, level, step float64, swing bool) {
		kind := int(speed) % len(speeds)
		var messages []monitor.Message
		for round, r := range [][2]float64{{0, 0}, {startS, 1}, {startS + float64(count)/rateHz, 1}, {2, 0}} {
			for i, signal := range signals[:5] {
				turning := signal == "speed" || signal == "encoder"
				var payload []byte
				switch {
				case r[1] == 1 && chosen&(1<<i) != 0:
					payload = block(turning && kind == 2, r[0], rateHz, int(count), level, step, swing)
				case r[1] == 1 && round == 1:
					payload = sound(kind, turning, 2)
				case r[1] == 0:
					payload = sound(kind, turning, r[0])
				default:
					continue
				}
				messages = append(messages, monitor.Message{Topic: topic(signal), Payload: payload})
			}
		}
		play(t, newMonitor(t, speed, 0), messages)
	})
}

// sound returns two seconds of a signal at about 1,200 rpm.
func sound(kind int, turning bool, startS float64) []byte {
	const rpm, rateHz = 1200.0, 2000.0
	switch {
	case !turning:
		return block(false, startS, rateHz, 2*rateHz, 20, 10, true)
	case kind == 0:
		return block(false, startS, rateHz, 2*rateHz, rpm, 1, true)
	case kind == 1:
		return block(false, startS, rateHz, 2*rateHz, 6*rpm*startS, 6*rpm/rateHz, false)
	case kind == 2:
		return block(true, startS, rpm*teeth/60, 2*rpm*teeth/60, 0, 0, false)
	}
	return block(false, startS, 7500, 2*7500, 0, 2, true) // a period of 2π samples
}
