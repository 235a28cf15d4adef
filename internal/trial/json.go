package trial

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"strconv"

	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// windowsMark stands where WriteJSON streams a section's windows. JSON text cannot hold it
// inside a string, where its quotes would be escaped.
const windowsMark = `"windows": []`

// MarshalJSON leaves the windows to Result.WriteJSON.
func (*Windows) MarshalJSON() ([]byte, error) { return []byte("[]"), nil }

// WriteJSON writes the result as one JSON object, with a line for each window.
func (r *Result) WriteJSON(w io.Writer) error {
	var frame bytes.Buffer
	encoder := json.NewEncoder(&frame)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(r); err != nil {
		return err
	}
	out, rest := bufio.NewWriter(w), frame.Bytes()
	for _, sh := range r.Shafts {
		for _, s := range sh.Sections {
			at := bytes.Index(rest, []byte(windowsMark)) + len(windowsMark) - 1
			out.Write(rest[:at])
			if err := s.Windows.writeJSON(out); err != nil {
				return err
			}
			rest = rest[at:]
		}
	}
	out.Write(rest)
	return out.Flush()
}

func (ws *Windows) writeJSON(out *bufio.Writer) error {
	separator := "\n"
	return ws.Each(func(w *Window) error {
		line, err := json.Marshal(windowJSON{
			Clock: w.Clock, Time: w.Time, RPM: w.RPM, Astern: w.Astern, StressMPa: w.StressMPa, PeakRPM: w.PeakRPM, MeanStressMPa: w.measured(&w.MeanStressMPa),
			Tau1MPa: w.Tau1MPa, Tau2MPa: w.Tau2MPa, Tau1Clause: w.Tau1Clause, Tau2Clause: w.Tau2Clause, Note: w.Note,
			TorqueKNm: w.measured(&w.TorqueKNm), PowerKW: w.measured(&w.PowerKW), Direction: w.Direction, Inferred: w.Inferred, Unresolved: w.Unresolved,
			Orders: byOrder{w.Orders, false}, PhasesDeg: byOrder{w.Orders, true},
		})
		out.WriteString(separator + "            ")
		out.Write(line)
		separator = ",\n"
		return err
	})
}

type windowJSON struct {
	Clock
	Time          record.Time     `json:"time"`
	RPM           float64         `json:"rpm"`
	Direction     sweep.Direction `json:"direction"`
	Inferred      bool            `json:"inferred,omitempty"`
	Astern        bool            `json:"astern,omitempty"`
	StressMPa     float64         `json:"stress_mpa"`
	PeakRPM       float64         `json:"peak_rpm"`
	MeanStressMPa *float64        `json:"mean_stress_mpa"`
	Tau1MPa       *float64        `json:"tau1_mpa"`
	Tau2MPa       *float64        `json:"tau2_mpa"`
	Tau1Clause    string          `json:"tau1_clause,omitempty"`
	Tau2Clause    string          `json:"tau2_clause,omitempty"`
	Note          string          `json:"note,omitempty"`
	TorqueKNm     *float64        `json:"torque_knm"`
	PowerKW       *float64        `json:"power_kw"`
	Unresolved    bool            `json:"unresolved,omitempty"`
	Orders        byOrder         `json:"orders"`
	PhasesDeg     byOrder         `json:"phases_deg"`
}

// byOrder is an object from order to amplitude or phase, ascending.
type byOrder struct {
	orders []record.Order
	phases bool
}

func (o byOrder) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 32*len(o.orders)+2), '{')
	for i, order := range o.orders {
		if i > 0 {
			text = append(text, ',')
		}
		text = append(strconv.AppendQuote(text, record.OrderName(order.Order)), ':')
		if o.phases {
			text = strconv.AppendFloat(text, order.PhaseDeg, 'f', 2, 64)
		} else {
			text = strconv.AppendFloat(text, order.StressMPa, 'g', -1, 64)
		}
	}
	return append(text, '}'), nil
}
