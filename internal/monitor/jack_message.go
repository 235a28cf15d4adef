package monitor

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/feature/jackrun"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/signal/receive"
)

// jackRemarks are the optional keys of a jack's message.
type jackRemarks struct {
	Condition string   `json:"condition,omitempty"`
	AngleDeg  *float64 `json:"angle_deg,omitempty"`
}

// jackGauge reads one gauge out of messages.
type jackGauge struct {
	plant.JackGauge
	receivers []*receive.Receiver // the first that finds the gauge counts
}

func (j *jack) listen() error {
	load, lift := plant.JackGauges(j.config.Jack)
	keys := [2][]string{{"pressure", "load"}, {"lift"}}
	var gauges [2]jackGauge
	for i, g := range []plant.JackGauge{load, lift} {
		if load.Signal.Topic != lift.Signal.Topic {
			keys[i] = append(keys[i], "value", "values")
		}
		var err error
		if gauges[i], err = newJackGauge(j.monitor, g, keys[i]); err != nil {
			return err
		}
	}
	for _, topic := range slices.Compact([]string{gauges[0].receivers[0].Filter(), gauges[1].receivers[0].Filter()}) {
		j.monitor.subscribe(topic, func(msg Message) error {
			if err := j.receive(msg, gauges); err != nil {
				return fmt.Errorf("the jack of %s/%s: %w", j.shaft, j.config.ID, err)
			}
			return nil
		})
	}
	return nil
}

func newJackGauge(m *Monitor, gauge plant.JackGauge, keys []string) (jackGauge, error) {
	g, format := jackGauge{JackGauge: gauge}, plant.PayloadFormat(gauge.Signal, false)
	if format.ValuePath != "" || format.Encoding != ingest.JSON {
		keys = []string{format.ValuePath}
	}
	for _, format.ValuePath = range keys {
		receiver, err := m.newReceiver(gauge.Signal, format)
		if err != nil {
			return g, err
		}
		g.receivers = append(g.receivers, receiver)
	}
	return g, nil
}

// decode returns the gauge's readings in a message, each with its time.
func (g jackGauge) decode(msg Message, wallNs int64) (readings ingest.Block, missing error) {
	for _, receiver := range g.receivers {
		parts, err := receiver.Read(msg.Topic, msg.Payload, msg.Retained, wallNs)
		if errors.Is(err, ingest.ErrNotInMessage) {
			missing = cmp.Or(missing, err)
			continue
		}
		for _, p := range parts {
			readings.Values = append(readings.Values, p.Values...)
			for i := range p.Values {
				readings.TimesNs = append(readings.TimesNs, p.TimeNs(i))
			}
		}
		return readings, err
	}
	return readings, missing
}

// at returns sample i in kN or mm; nil if it is missing, or beyond any jack.
func (g jackGauge) at(b ingest.Block, i int) *float64 {
	if value := g.Value(b.Values[i]); math.Abs(value) < 1e6 {
		return &value
	}
	return nil
}

func (j *jack) receive(msg Message, gauges [2]jackGauge) error {
	loads, loadErr := gauges[0].decode(msg, j.monitor.wallNs)
	lifts, liftErr := gauges[1].decode(msg, j.monitor.wallNs)
	for _, err := range []error{loadErr, liftErr} {
		if err != nil && (loads.Len()+lifts.Len() == 0 || !errors.Is(err, ingest.ErrNotInMessage)) {
			return err
		}
	}
	if msg.Retained { // it may be from a jack-up long past
		return nil
	}
	err := j.note(msg.Payload)
	for a, b := 0, 0; a < loads.Len() || b < lifts.Len(); {
		r := jackrun.Reading{TimeNs: math.MaxInt64}
		if b < lifts.Len() {
			r.TimeNs = lifts.TimeNs(b)
		}
		if a < loads.Len() && loads.TimeNs(a) <= r.TimeNs {
			r.TimeNs, r.LoadKN = loads.TimeNs(a), gauges[0].at(loads, a)
			a++
		}
		if b < lifts.Len() && lifts.TimeNs(b) == r.TimeNs {
			r.LiftMM = gauges[1].at(lifts, b)
			b++
		}
		if r.LoadKN != nil || r.LiftMM != nil {
			j.take(r)
		}
	}
	return err
}

// note takes a message's remarks. A wrong one is reported, and the readings still count.
func (j *jack) note(payload []byte) error {
	var said jackRemarks
	err := json.Unmarshal(payload, &said)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return fmt.Errorf("%s is a %s; condition takes a name, and angle_deg a number", wrong.Field, wrong.Value)
	}
	said.Condition = fmt.Sprintf("%.64s", said.Condition)
	j.kept.Told = jackRemarks{cmp.Or(said.Condition, j.kept.Told.Condition), cmp.Or(said.AngleDeg, j.kept.Told.AngleDeg)}
	if _, known := j.conditions[said.Condition]; !known && said.Condition != "" {
		return fmt.Errorf("the vessel file has no expected load for the condition %q", said.Condition)
	}
	return nil
}
