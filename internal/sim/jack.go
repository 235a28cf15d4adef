package sim

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/format/csvout"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim/jacksim"
)

// JackUp is the weighing of one bearing with a hand pump, as its two gauges read it.
type JackUp struct {
	bearing  *config.Bearing
	readings []jacksim.Reading
	startNs  int64
	elapsed  time.Duration
}

// NewJackUp prepares the jack-up of the bearing with an id.
func NewJackUp(v *config.Vessel, bearing string, seed uint64) (*JackUp, error) {
	var known []string
	for i := range v.Shafts {
		sh := &v.Shafts[i]
		for j := range sh.Bearings {
			b := &sh.Bearings[j]
			if b.Jack == nil {
				continue
			}
			if known = append(known, b.ID); b.ID != bearing && sh.ID+"/"+b.ID != bearing {
				continue
			}
			curve, loadKN, err := jackCurve(sh, j)
			if err != nil {
				return nil, err
			}
			p := jacksim.Typical(seed, loadKN)
			p.DurationS, p.RateHz = 36, 5
			readings, err := jacksim.Run(curve, p)
			return &JackUp{bearing: b, readings: readings}, err
		}
	}
	return nil, fmt.Errorf("no bearing %q has a jack; those with one are: %s", bearing, cmp.Or(strings.Join(known, ", "), "none"))
}

// jackCurve returns a bearing's curve, and about where its knee lies.
func jackCurve(sh *config.Shaft, bearing int) (jacksim.Curve, float64, error) {
	b := &sh.Bearings[bearing]
	j, err := plant.JackingOf(sh, bearing, b.Jack.Condition)
	if err != nil {
		return nil, 0, err
	}
	loadKN := cmp.Or(j.ExpectedLoadKN, 100) / cmp.Or(j.CorrectionFactor, 1)
	if j.Model != nil {
		return j.Model, loadKN, nil
	}
	return jacksim.Bilinear{JackLoadKN: loadKN, SeatedSlopeKNMM: 15 * loadKN, ClearSlopeKNMM: 0.4 * loadKN}, loadKN, nil
}

// raw returns a reading in the gauges' own units.
func (j *JackUp) raw(r jacksim.Reading) (pressure, lift float64) {
	loadGauge, dial := plant.JackGauges(j.bearing.Jack)
	return loadGauge.Raw(r.LoadKN), dial.Raw(r.LiftMM)
}

// Duration is the length of what is left of the jack-up.
func (j *JackUp) Duration() time.Duration {
	if j.Done() {
		return 0
	}
	return time.Duration(j.readings[len(j.readings)-1].TimeS*1e9) - j.elapsed
}

// StartAt moves the jack-up's first reading to a time.
func (j *JackUp) StartAt(ns int64) { j.startNs = ns }

// Done reports whether the jack is down again.
func (j *JackUp) Done() bool { return len(j.readings) == 0 }

// CheckMessages fails unless the vessel file reads both gauges from what Messages sends.
func (j *JackUp) CheckMessages() error {
	return cmp.Or(checkDefaultPayload(&j.bearing.Jack.Pressure), checkDefaultPayload(&j.bearing.Jack.Lift))
}

// Messages returns the readings of a further stretch of time.
func (j *JackUp) Messages(d time.Duration) (messages []Message) {
	jack := j.bearing.Jack
	for j.elapsed += d; !j.Done() && j.readings[0].TimeS < j.elapsed.Seconds(); j.readings = j.readings[1:] {
		at := record.Time(j.startNs + int64(j.readings[0].TimeS*1e9)).Append(nil)
		pressure, lift := j.raw(j.readings[0])
		payload := fmt.Appendf(nil, `{"t":%s,"pressure":%.6g,"lift":%.6g}`, at, pressure, lift)
		if messages = append(messages, Message{Topic: jack.Pressure.Topic, Payload: payload}); jack.Lift.Topic != jack.Pressure.Topic {
			messages = append(messages, Message{Topic: jack.Lift.Topic, Payload: payload})
		}
	}
	return messages
}

// WriteRecording writes the readings to jackup.csv in dir, and returns its path.
func (j *JackUp) WriteRecording(dir string) (paths []string, err error) {
	file, err := os.Create(filepath.Join(dir, "jackup.csv"))
	if err != nil {
		return nil, err
	}
	w := csvout.New(file)
	w.Header("time", cmp.Or(j.bearing.Jack.Pressure.Column, "pressure"), cmp.Or(j.bearing.Jack.Lift.Column, "lift"))
	for _, r := range j.readings {
		pressure, lift := j.raw(r)
		w.Float(r.TimeS, significant(pressure), significant(lift)).EndRow()
	}
	return []string{file.Name()}, errors.Join(w.Flush(), file.Close())
}
