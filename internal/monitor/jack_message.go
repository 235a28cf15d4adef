package monitor

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/feature/jackrun"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/receive"
)

// jackRemarks are the optional keys of a jack's message.
type jackRemarks struct {
	Shaft     string   `json:"shaft,omitempty"`
	Bearing   string   `json:"bearing,omitempty"`
	Condition string   `json:"condition,omitempty"`
	AngleDeg  *float64 `json:"angle_deg,omitempty"`
	By        string   `json:"by,omitempty"` // comes only from the page
}

// jackGauge reads one gauge out of messages.
type jackGauge struct {
	plant.JackGauge
	receivers []*receive.Receiver // the first that finds the gauge counts
}

// listen subscribes to the gauges. The name is that of the first bearing that uses them.
func (j *jack) listen(name string, settings *config.Jack) error {
	load, lift := plant.JackGauges(settings)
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
	for i, filter := range slices.Compact([]string{gauges[0].receivers[0].Filter(), gauges[1].receivers[0].Filter()}) {
		t := &tap{id: name + []string{"/jack", "/lift"}[i], role: record.JackRole, topic: gauges[i].Signal.Topic}
		j.monitor.subscribe(filter, t, func(msg Message) error {
			if err := j.receive(msg, gauges); err != nil {
				return fmt.Errorf("the jack of %s: %w", name, err)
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
	var err error
	if times := slices.Concat(loads.TimesNs, lifts.TimesNs); len(times) == 0 || !j.kept.Watch.Repeats(slices.Max(times)) {
		err = j.note(msg)
	}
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
//
// A gateway may name the run in every message, and go on doing so after the run has ended. So while the jack is at rest,
// only a change counts. During a run, every message does.
func (j *jack) note(msg Message) error {
	said, err := readRemarks(msg.Payload)
	if err != nil {
		return err
	}
	changed := !said.same(j.kept.Repeated[msg.Topic])
	if changed {
		if j.kept.Repeated == nil {
			j.kept.Repeated = map[string]jackRemarks{}
		}
		j.kept.Repeated[msg.Topic] = said
	}
	if said == (jackRemarks{}) {
		return nil
	}
	if changed {
		j.settle()
	}
	if told := j.kept.Told; changed || j.kept.Watch.Active {
		j.tell(jackRemarks{
			cmp.Or(said.Shaft, told.Shaft), cmp.Or(said.Bearing, told.Bearing), cmp.Or(said.Condition, told.Condition), cmp.Or(said.AngleDeg, told.AngleDeg),
			told.By,
		})
	}
	return j.check(said)
}

func readRemarks(payload []byte) (jackRemarks, error) {
	var keys struct {
		Shaft, Bearing json.RawMessage // A gateway may give these as numbers.
		Condition      string          `json:"condition"`
		AngleDeg       *float64        `json:"angle_deg"`
	}
	err := json.Unmarshal(payload, &keys)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return jackRemarks{}, fmt.Errorf("%s is a %s; condition takes a name, and angle_deg a number", wrong.Field, wrong.Value)
	}
	name := func(raw json.RawMessage) string {
		var text string
		if json.Unmarshal(raw, &text) != nil {
			text = string(raw)
		}
		return fmt.Sprintf("%.64s", text)
	}
	return jackRemarks{name(keys.Shaft), name(keys.Bearing), fmt.Sprintf("%.64s", keys.Condition), keys.AngleDeg, ""}, nil
}

func (r jackRemarks) same(other jackRemarks) bool {
	if r.AngleDeg != nil && other.AngleDeg != nil && *r.AngleDeg == *other.AngleDeg {
		other.AngleDeg = r.AngleDeg
	}
	return r == other
}

func (j *jack) check(said jackRemarks) error {
	if said.Bearing != "" && j.kept.Told.Bearing == said.Bearing && j.at() == nil {
		return fmt.Errorf("%q does not name one bearing of this jack; give shaft too where an id repeats", said.Bearing)
	}
	if _, known := cmp.Or(j.at(), j.bearings[0]).conditions[said.Condition]; !known && said.Condition != "" {
		return fmt.Errorf("the vessel file has no expected load for the condition %q", said.Condition)
	}
	return nil
}
