package trial

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// spillBytes of a section's windows stay in memory; the rest go to a temporary file.
const spillBytes = 512 << 10

// Window is one spectrum, with the clauses of its limits.
type Window struct {
	record.Trend
	Clock
	Tau1Clause, Tau2Clause string
	Note                   string // set outside the rule's speed range
	// Direction is that of the sweep. Until the speed has moved, it is the opening of the window's Stretch,
	// which counts the breaks in the data.
	Direction sweep.Direction
	Stretch   int
}

// measured returns a value that rests on the mean stress, or nil if that is unknown.
func (w *Window) measured(value *float64) *float64 {
	if w.NoMean {
		return nil
	}
	return value
}

// Windows is a section's spectra in the order of time, in bounded memory.
type Windows struct {
	count    int
	encoder  *gob.Encoder
	recent   bytes.Buffer
	file     *os.File
	spilled  int64
	openings []sweep.Direction // by stretch
	clock    Clock             // of the windows that are being added
	later    []*Windows        // those of the other conditions
}

// Len returns the number of windows.
func (ws *Windows) Len() int {
	count := ws.count
	for _, later := range ws.later {
		count += later.Len()
	}
	return count
}

func (ws *Windows) add(w *monitor.Window, s *sweeper) (err error) {
	if ws.encoder == nil {
		ws.encoder = gob.NewEncoder(&ws.recent)
	}
	ws.count++
	if err := ws.encoder.Encode(Window{w.Trend, ws.clock, w.Limit.Tau1Clause.String(), w.Limit.Tau2Clause.String(), w.Limit.Note, s.Direction(), len(s.openings) - 1}); err != nil {
		return err
	}
	if ws.recent.Len() < spillBytes {
		return nil
	}
	if ws.file == nil {
		if ws.file, err = os.CreateTemp("", "shaftwatch-windows-*"); err != nil {
			return fmt.Errorf("a long recording needs a temporary file: %w", err)
		}
	}
	n, err := ws.recent.WriteTo(ws.file)
	ws.spilled += n
	return err
}

// Each calls visit for every window, until it fails.
func (ws *Windows) Each(visit func(*Window) error) error {
	var source io.Reader = bytes.NewReader(ws.recent.Bytes())
	if ws.file != nil {
		source = io.MultiReader(io.NewSectionReader(ws.file, 0, ws.spilled), source)
	}
	decoder := gob.NewDecoder(bufio.NewReader(source))
	for range ws.count {
		var w Window
		if err := decoder.Decode(&w); err != nil {
			return err
		}
		w.Direction = cmp.Or(w.Direction, ws.openings[w.Stretch])
		if err := visit(&w); err != nil {
			return err
		}
	}
	for _, later := range ws.later {
		if err := later.Each(visit); err != nil {
			return err
		}
	}
	return nil
}

func (ws *Windows) close() {
	for _, later := range ws.later {
		later.close()
	}
	if ws.file != nil {
		_ = errors.Join(ws.file.Close(), os.Remove(ws.file.Name())) // the result is out; nothing depends on it
		ws.file = nil
	}
}
