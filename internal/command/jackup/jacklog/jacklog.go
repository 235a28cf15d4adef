// Package jacklog reads the runs of a jack-up from a logger's file or a typed table.
package jacklog

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// maxReadings is an hour at over 500 Hz. A jack-up is held whole.
const maxReadings = 2_000_000

// Log is one file.
type Log struct {
	Runs       []jackup.Run
	Load, Lift plant.JackGauge // in the file's units
	Units      string          // of both, in words
	Warnings   []string
}

// Read reads a file, or standard input for "-".
func Read(path string, options ingest.Options, j *config.Jack) (*Log, error) {
	var log *Log
	table, err := ingest.ReadTable(path, options)
	if err == nil {
		log, err = fromTable(table, path, j)
	} else if path != "-" {
		log, err = fromRecording(path, options, j, err)
	}
	if err != nil {
		return nil, err
	}
	if log.readsNegative() {
		return nil, fmt.Errorf("%s: the load reads negative, as on a load cell in compression; give the jack its pressure_unit and pressure: {scale: -1}", path)
	}
	for i := range log.Runs {
		switch run := &log.Runs[i]; {
		case run.Name != "":
			run.Name = filepath.Base(path) + ", " + run.Name
		case len(log.Runs) > 1:
			run.Name = fmt.Sprintf("%s, part %d", filepath.Base(path), i+1)
		default:
			run.Name = filepath.Base(path)
		}
	}
	return log, nil
}

// These values recognise a load cell that reads negative in compression. They are the project's own choices.
const (
	// clearlyNegativeKN is the load that the log must go below. It is more than the noise of an idle gauge.
	clearlyNegativeKN = -1
	// positiveShare is the share of that depth by which the load may rise above zero, as a gauge that was not zeroed
	// does.
	positiveShare = 0.15
)

// readsNegative reports whether the load goes far below zero, and hardly above it.
func (l *Log) readsNegative() bool {
	var lowKN, highKN float64
	for _, run := range l.Runs {
		for _, s := range run.Samples {
			if !math.IsNaN(s.LoadKN) {
				lowKN, highKN = min(lowKN, s.LoadKN), max(highKN, s.LoadKN)
			}
		}
	}
	return lowKN < clearlyNegativeKN && highKN < positiveShare*-lowKN && l.Runs[0].Samples[0].LoadKN > lowKN/2
}

func split(name string, samples []jackup.Sample) []jackup.Run {
	var runs []jackup.Run
	for _, part := range jackup.Split(samples) {
		runs = append(runs, jackup.Run{Name: name, Samples: part})
	}
	return runs
}

// fromRecording reads what is not a small table: an instrument's format, or a long text.
func fromRecording(path string, options ingest.Options, j *config.Jack, tableErr error) (*Log, error) {
	rec, err := ingest.Open(path, options)
	if err != nil {
		return nil, err
	}
	defer rec.Close()
	l, err := findLayout(rec, j)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if l.sideBySide() {
		return nil, tableErr
	}
	columns := [2]column{l.load[0], l.lift[0]}
	values, err := readColumns(rec, columns)
	if err != nil {
		return nil, err
	}
	if len(values[0]) != len(values[1]) {
		return nil, fmt.Errorf("%s: the pressure has %d readings and the lift %d; record both at one rate", path, len(values[0]), len(values[1]))
	}
	samples := make([]jackup.Sample, len(values[0]))
	for i := range samples {
		samples[i] = jackup.Sample{LoadKN: values[0][i], LiftMM: values[1][i]}
	}
	log := l.log(rec.Warnings())
	log.Runs = split("", samples)
	return log, nil
}

func readColumns(rec *ingest.Recording, columns [2]column) (values [2][]float64, err error) {
	streams, err := rec.Streams(ingest.Selection{Channel: columns[0].index, Untimed: true}, ingest.Selection{Channel: columns[1].index, Untimed: true})
	if err != nil {
		return values, err
	}
	for ended := [2]bool{}; ended != [2]bool{true, true}; {
		i := 0
		if ended[0] || !ended[1] && len(values[1]) < len(values[0]) {
			i = 1
		}
		block, err := streams[i].Next()
		if ended[i] = errors.Is(err, io.EOF); err != nil && !ended[i] {
			return values, err
		}
		for _, raw := range block.Values {
			values[i] = append(values[i], columns[i].Value(raw))
		}
		if len(values[i]) > maxReadings {
			return values, fmt.Errorf("%s: there are over %d readings; export the jack-up alone, at a lower rate", rec.Name(), maxReadings)
		}
	}
	return values, nil
}
