// Package specimen decodes the messages in which a test rig reports fatigue tests, and turns the
// evaluation of a series into a record.
package specimen

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/specimenlog"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

const maxNameBytes = 64

// Message is one result as a test rig sends it. Its JSON form is part of the checkpoint.
type Message struct {
	Time     record.Time `json:"time"`
	Specimen string      `json:"specimen"`
	Stress   float64     `json:"stress"`
	Failed   bool        `json:"failed"`
	// Withdrawn takes back the result with this specimen and stress.
	Withdrawn bool `json:"withdrawn,omitempty"`
}

// Decode reads {"t": 1766311200.0, "specimen": "7", "stress": 400, "failed": true}. The outcome may
// also be a word, or "cycles" to set against runoutCycles. Without "t", the time is that of arrival.
func Decode(payload []byte, received record.Time, runoutCycles float64) (Message, error) {
	var fields struct {
		T, Specimen, Failed json.RawMessage
		Cycles              *float64
		Withdrawn           bool
	}
	if err := json.Unmarshal(payload, &fields); err != nil {
		return Message{}, fmt.Errorf(`a result is a JSON object with "specimen", "stress" and "failed": %w`, err)
	}
	decoder, err := ingest.NewDecoder(ingest.PayloadFormat{ValuePath: "stress", TimeReceived: fields.T == nil})
	if err != nil {
		return Message{}, err
	}
	block, err := decoder.Decode(payload, int64(received))
	if err != nil {
		return Message{}, err
	}
	if len(block.Values) != 1 || !(block.Values[0] > 0) {
		return Message{}, errors.New(`"stress" must be one amplitude above zero`)
	}
	m := Message{Time: record.Time(block.StartNs), Specimen: scalarText(fields.Specimen), Stress: block.Values[0], Withdrawn: fields.Withdrawn}
	if m.Specimen == "" || len(m.Specimen) > maxNameBytes {
		return Message{}, fmt.Errorf(`"specimen" must be a name or number of 1 to %d characters`, maxNameBytes)
	}
	var known bool
	switch outcome := scalarText(fields.Failed); {
	case outcome != "":
		m.Failed, known = specimenlog.OutcomeWord(outcome, false)
	case fields.Cycles != nil:
		m.Failed, known = specimenlog.FailedAfter(*fields.Cycles, runoutCycles), *fields.Cycles > 0
	}
	if !known && !m.Withdrawn {
		return Message{}, fmt.Errorf(`specimen %s has no outcome: send "failed" as true or false, or "cycles"`, m.Specimen)
	}
	return m, nil
}

// scalarText returns a JSON string, number or boolean as text, and anything else as "".
func scalarText(raw json.RawMessage) string {
	var text string
	if json.Unmarshal(raw, &text) == nil || bytes.ContainsAny(raw, "[{") {
		return strings.TrimSpace(text)
	}
	return string(raw)
}
