// Package load_test holds the benchmarks of the real program between real servers. Each sets its own
// duration, so run them with -benchtime 1x.
package load_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

const (
	rateHz    = 10000
	block     = 100 * time.Millisecond
	perShaft  = 8   // strain channels
	rpm       = 630 // 21 working cycles in 4 s, so a cycle's end falls anywhere in a block
	teeth     = 60
	lapBlocks = 40
)

// plant is four-stroke engines with eight strain channels each. The first channel of each of the
// first four goes above τ2 every two seconds.
type plant struct {
	shafts int
	// One lap of payloads. Each channel has noise of its own, or the store would compress the repeats.
	speed  [][]byte
	strain [][][]byte
}

func newPlant(channels int) *plant { return newPlantWith(channels, 4) }

// newPlantWith is a plant in which only so many shafts go above τ2.
func newPlantWith(channels, roughShafts int) *plant {
	p, random := &plant{shafts: channels / perShaft, strain: make([][][]byte, channels)}, rand.New(rand.NewPCG(1, 1))
	const samples, edges = int(rateHz * block / time.Second), int(rpm * teeth * block / time.Minute)
	for i := range lapBlocks {
		var calm, rough [samples]float64
		for j := range samples {
			s := float64(i*samples+j) / rateHz
			angle, swell := 2*math.Pi*rpm/60*s, (math.Mod(s, 2)-1)/0.12
			v := 30 + 2*math.Sin(angle/2) + 8*math.Sin(3*angle) + 3*math.Cos(6*angle)
			calm[j], rough[j] = v, v+150*math.Exp(-swell*swell)*math.Sin(3*angle)
		}
		for c := range p.strain {
			values := calm
			if c%perShaft == 0 && c/perShaft < roughShafts {
				values = rough
			}
			for j := range values {
				values[j] += 0.3 * random.NormFloat64()
			}
			p.strain[c] = append(p.strain[c], ingest.AppendBinary(nil, ingest.Block{RateHz: rateHz, Values: values[:]}))
		}
		var speed ingest.Block
		for j := range edges {
			speed.TimesNs = append(speed.TimesNs, int64(j)*int64(block)/int64(edges))
		}
		p.speed = append(p.speed, ingest.AppendBinary(nil, speed))
	}
	return p
}

func (p *plant) vessel() string {
	var text strings.Builder
	text.WriteString("vessel: {id: load}\nalarms: {clear_delay: 300ms}\nshafts:\n")
	for shaft := range p.shafts {
		fmt.Fprintf(&text, `  - id: s%d
    rated_rpm: 900
    engine: {strokes: 4, cylinders: 6}
    speed: {kind: pulses, pulses_per_rev: %d, topic: s%[1]d/speed, format: binary}
    sections:
`, shaft, teeth)
		for c := range perShaft {
			fmt.Fprintf(&text, `      - {id: c%d, kind: intermediate, feature: integral_flange, outer_diameter_mm: 200,
         material: {steel: carbon, tensile_mpa: 600}, sensor: {unit: MPa, topic: s%d/c%[1]d, format: binary}}
`, c, shaft)
		}
	}
	return text.String()
}

func blockTime(i int) record.Time { return rig.Epoch.Add(time.Duration(i) * block) }

// messages returns every channel's block number i.
func (p *plant) messages(i int) (list []sim.Message) {
	add := func(topic string, lap [][]byte, lead int) {
		payload := binary.LittleEndian.AppendUint64(nil, uint64(blockTime(i)))
		list = append(list, sim.Message{Topic: topic, Payload: append(payload, lap[(i+lead)%lapBlocks][8:]...)})
	}
	for shaft := range p.shafts {
		add(fmt.Sprintf("s%d/speed", shaft), p.speed, 0)
		for c := range perShaft {
			add(fmt.Sprintf("s%d/c%d", shaft, c), p.strain[shaft*perShaft+c], 5*shaft)
		}
	}
	return list
}
