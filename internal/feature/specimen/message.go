// Package specimen decodes the messages in which a test rig reports fatigue tests, and turns the
// evaluation of a series into a record.
package specimen

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/specimenlog"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// MaxNameBytes is the length of the longest name of a specimen.
const MaxNameBytes = 64

// Message is one result as a test rig sends it. Its JSON form is part of the checkpoint.
type Message struct {
	Time     record.Time `json:"time"`
	Specimen string      `json:"specimen"`
	Stress   float64     `json:"stress"`
	Failed   bool        `json:"failed"`
	// Withdrawn takes back the result of this specimen. The stress may then be 0, for any.
	Withdrawn bool `json:"withdrawn,omitempty"`
}

// Delivery is a message, with the name of the specimen whose result it corrects, if it says so.
type Delivery struct {
	Message
	Corrects string
}

// Decode reads {"t": 1766311200.0, "specimen": "7", "stress": 400, "failed": true}. The outcome may
// also be a word, or "cycles" to set against runoutCycles. Without "t", the time is that of arrival.
func Decode(payload []byte, received record.Time, runoutCycles float64) (Delivery, error) {
	var fields struct {
		T, Specimen, Stress, Failed, Corrects json.RawMessage
		Cycles                                *float64
		Withdrawn                             bool
	}
	if err := json.Unmarshal(payload, &fields); err != nil {
		return Delivery{}, fmt.Errorf(`a result is a JSON object with "specimen", "stress" and "failed": %w`, err)
	}
	anyStress := fields.Withdrawn && fields.Stress == nil
	if anyStress { // The decoder gives a time only with a value.
		payload = fmt.Appendf(nil, `{"t": %s, "stress": 0}`, cmp.Or(string(fields.T), "null"))
	}
	decoder, err := ingest.NewDecoder(ingest.PayloadFormat{ValuePath: "stress", TimeReceived: fields.T == nil})
	if err != nil {
		return Delivery{}, err
	}
	block, err := decoder.Decode(payload, int64(received))
	if err != nil {
		return Delivery{}, err
	}
	if len(block.Values) != 1 || !(block.Values[0] > 0 || anyStress) {
		return Delivery{}, errors.New(`"stress" must be one amplitude above zero`)
	}
	m := Message{Time: record.Time(block.StartNs), Specimen: scalarText(fields.Specimen), Stress: block.Values[0], Withdrawn: fields.Withdrawn}
	if m.Specimen == "" || len(m.Specimen) > MaxNameBytes {
		return Delivery{}, fmt.Errorf(`"specimen" must be a name or number of 1 to %d characters`, MaxNameBytes)
	}
	var known bool
	switch outcome := scalarText(fields.Failed); {
	case outcome != "":
		m.Failed, known = specimenlog.OutcomeWord(outcome, false)
	case fields.Cycles != nil:
		m.Failed, known = specimenlog.FailedAfter(*fields.Cycles, runoutCycles), *fields.Cycles > 0
	}
	if !known && !m.Withdrawn {
		return Delivery{}, fmt.Errorf(`specimen %s has no outcome: send "failed" as true or false, or "cycles"`, m.Specimen)
	}
	return Delivery{m, scalarText(fields.Corrects)}, nil
}

// scalarText returns a JSON string, number or boolean as text, and anything else as "".
func scalarText(raw json.RawMessage) string {
	var text string
	if json.Unmarshal(raw, &text) == nil || bytes.ContainsAny(raw, "[{") {
		return strings.TrimSpace(text)
	}
	return string(raw)
}
