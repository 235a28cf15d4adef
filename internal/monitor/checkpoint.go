package monitor

import (
	"bytes"
	"crypto/sha256"
	"encoding"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/buildinfo"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

const checkpointVersion = 1

// header is the first line of a checkpoint, in JSON: a stored format, which every later release
// reads. The rest is the work in progress, in gob, which only the same Setup reads.
type header struct {
	Version int                        `json:"version"`
	Uptime  time.Duration              `json:"uptime_ns"`
	Alarms  []alarmState               `json:"alarms"`
	Kept    map[string]json.RawMessage `json:"kept"`
	Setup   string                     `json:"setup"`
}

// saved lists what goes into a checkpoint.
type saved struct {
	kept    []keptValue
	buffers []bufferedValue
	// unclaimed holds restored values that the present vessel file has no use for. A section
	// that is taken out and put back keeps its history.
	unclaimed map[string]json.RawMessage
	setup     string
	lastBytes int // the size of the last checkpoint
}

type keptValue struct {
	name   string
	encode func() ([]byte, error)
	decode func([]byte) error
	// merge, if set, adds what was kept under a former name to the restored value.
	merge func([]byte) error
}

type bufferedValue struct {
	name   string
	encode func(*gob.Encoder) error
	decode func(*gob.Decoder) (assign func(), err error)
}

// keep stores a value under a name, whatever becomes of the vessel file or the program. Its JSON
// form is a stored format, and cannot hold a NaN.
func keep[T any](m *Monitor, name string, value *T) {
	m.saved.kept = append(m.saved.kept, keptValue{
		name:   name,
		encode: func() ([]byte, error) { return json.Marshal(value) },
		decode: func(data []byte) error { return json.Unmarshal(data, value) },
	})
}

type binaryValue interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// keepBinary is keep for a value with a stable binary form.
func (m *Monitor) keepBinary(name string, value binaryValue) {
	m.saved.kept = append(m.saved.kept, keptValue{
		name: name,
		encode: func() ([]byte, error) {
			data, err := value.MarshalBinary()
			if err != nil {
				return nil, err
			}
			return json.Marshal(data)
		},
		decode: func(text []byte) error {
			var data []byte
			if err := json.Unmarshal(text, &data); err != nil {
				return err
			}
			return value.UnmarshalBinary(data)
		},
	})
}

// buffer stores work in progress under a name, such as main/intermediate/window. It is dropped when
// the vessel file or the program changes, or if the list of names is no longer the same.
// gob takes exported fields only, and turns a pointer to 0 into nil.
func buffer[T any](m *Monitor, name string, value *T) {
	m.saved.buffers = append(m.saved.buffers, bufferedValue{
		name:   name,
		encode: func(e *gob.Encoder) error { return e.Encode(value) },
		decode: func(d *gob.Decoder) (func(), error) {
			var restored T
			return func() { *value = restored }, d.Decode(&restored)
		},
	})
}

// Checkpoint returns the monitor's whole state. Drain first: waiting records are not part of it.
func (m *Monitor) Checkpoint() ([]byte, error) {
	setup, err := m.setup()
	if err != nil {
		return nil, err
	}
	runAll(m.onSave)
	head := header{Version: checkpointVersion, Uptime: m.uptime, Setup: setup, Kept: map[string]json.RawMessage{}}
	for _, a := range m.alarms {
		if a.Event != "" || a.Count != 0 {
			head.Alarms = append(head.Alarms, *a)
		}
	}
	maps.Copy(head.Kept, m.saved.unclaimed)
	for _, k := range m.saved.kept {
		if head.Kept[k.name], err = k.encode(); err != nil {
			return nil, fmt.Errorf("saving %s: %w", k.name, err)
		}
	}
	var out bytes.Buffer
	out.Grow(m.saved.lastBytes + m.saved.lastBytes/4) // Growing step by step would leave each smaller copy as garbage.
	if err := json.NewEncoder(&out).Encode(head); err != nil {
		return nil, err
	}
	encoder := gob.NewEncoder(&out)
	for _, b := range m.saved.buffers {
		if err := b.encode(encoder); err != nil {
			return nil, fmt.Errorf("saving %s: %w", b.name, err)
		}
	}
	m.saved.lastBytes = out.Len()
	return out.Bytes(), nil
}

// Restore loads a checkpoint into a new monitor. Alarms and totals always carry over. whole is
// false if the work in progress does not, and the signals start afresh.
func (m *Monitor) Restore(checkpoint []byte) (whole bool, err error) {
	head, rest, err := readHeader(checkpoint)
	if err != nil {
		return false, err
	}
	m.uptime, m.saved.unclaimed = head.Uptime, maps.Clone(head.Kept)
	for _, k := range m.saved.kept {
		if data, ok := head.Kept[k.name]; ok {
			if err := k.decode(data); err != nil {
				return false, fmt.Errorf("the checkpoint is damaged at %s: %w", k.name, err)
			}
			delete(m.saved.unclaimed, k.name)
		}
	}
	if err := m.claimRenamed(head.Kept); err != nil {
		return false, err
	}
	runAll(m.onRestore)
	for _, stored := range head.Alarms {
		known := len(m.alarms)
		a := m.newAlarm(stored.AlarmKey)
		*a = stored
		a.monitor, a.orphan = m, len(m.alarms) > known && !stored.System
	}
	m.moveRenamedAlarms()
	setup, err := m.setup()
	if whole = err == nil && head.Setup == setup && m.restoreBuffers(rest); !whole {
		for _, in := range m.inputs {
			in.state.HeardAt = m.uptime
		}
		runAll(m.onFreshStart)
	}
	return whole, err
}

func readHeader(checkpoint []byte) (head header, rest []byte, err error) {
	line, rest, _ := bytes.Cut(checkpoint, []byte("\n"))
	if err := json.Unmarshal(line, &head); err != nil {
		return head, nil, fmt.Errorf("the checkpoint is damaged: %w", err)
	}
	if head.Version != checkpointVersion {
		return head, nil, fmt.Errorf("the checkpoint has version %d, and this release reads version %d", head.Version, checkpointVersion)
	}
	return head, rest, nil
}

// GiveUpHoles judges the samples that wait behind a missing message, if the next monitor could not take them
// over. It reports whether there were any.
func (m *Monitor) GiveUpHoles(next *Monitor) (judged bool) {
	own, _ := m.setup()
	if theirs, _ := next.setup(); own == theirs {
		return false
	}
	for _, in := range m.inputs {
		judged = judged || len(in.sequencer.State.Ahead.Blocks) > 0
		in.sequencer.Flush()
	}
	return judged
}

// Retire returns the trends and the finished passages that are still waiting. Call it on a monitor whose
// work in progress the next one cannot take over, or what it has judged would not be on record.
func (m *Monitor) Retire() []record.Record {
	for _, sh := range m.shafts {
		if sh.pickup != nil {
			sh.ranges.settle(true)
		}
		for _, s := range sh.sections {
			s.flushTrend()
		}
	}
	return m.Drain()
}

// Lasting returns a checkpoint without its work in progress. It still holds the alarms and the totals.
func Lasting(checkpoint []byte) []byte {
	line, _, _ := bytes.Cut(checkpoint, []byte("\n"))
	return line
}

// Further tells whether one checkpoint has come further than another: it has counted more running time,
// or as much and was made later. An unreadable checkpoint has come nowhere.
func Further(checkpoint, other []byte) bool {
	progress := func(checkpoint []byte) (running, uptime time.Duration) {
		head, _, _ := readHeader(checkpoint)
		for name, data := range head.Kept {
			var life wearLife
			if strings.HasPrefix(name, wearPrefix) && json.Unmarshal(data, &life) == nil {
				running += life.Counted + life.Missed
			}
		}
		return running, head.Uptime
	}
	running, uptime := progress(checkpoint)
	otherRunning, otherUptime := progress(other)
	return running > otherRunning || running == otherRunning && uptime > otherUptime
}

func runAll(hooks []func()) {
	for _, hook := range hooks {
		hook()
	}
}

// restoreBuffers restores all or none.
func (m *Monitor) restoreBuffers(data []byte) bool {
	decoder := gob.NewDecoder(bytes.NewReader(data))
	var assignments []func()
	for _, b := range m.saved.buffers {
		assign, err := b.decode(decoder)
		if err != nil {
			return false
		}
		assignments = append(assignments, assign)
	}
	for _, assign := range assignments {
		assign()
	}
	return true
}

// setup is a digest of everything that gives the buffers their meaning.
func (m *Monitor) setup() (string, error) {
	if m.saved.setup == "" {
		shafts, err := json.Marshal(m.vessel.Shafts)
		if err != nil {
			return "", err
		}
		text := fmt.Appendf(shafts, "%s %s", m.vessel.Rules, buildinfo.Version())
		for _, b := range m.saved.buffers {
			text = append(append(text, ' '), b.name...)
		}
		m.saved.setup = fmt.Sprintf("%x", sha256.Sum256(text))
	}
	return m.saved.setup, nil
}
