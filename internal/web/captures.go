package web

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/shaftwatch/shaftwatch/internal/format/csvout"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

var (
	alarmParam = param{name: "alarm", about: "An alarm's id.", required: true}
	sinceParam = param{name: "since", about: "The alarm's since: when it was raised.", required: true}
)

type captureList struct {
	Records []record.Capture `json:"records"` // around the raising
	// Worst is around the alarm's worst reading. It is nil if the records hold that reading.
	Worst *record.Capture `json:"worst"`
}

var errNextRaising = errors.New("the captures of this raising have ended")

func findCaptures(r *request) (captureList, error) {
	list := captureList{Records: []record.Capture{}}
	since, err := r.time(sinceParam)
	if err != nil {
		return list, err
	}
	query := store.Query{Kind: record.KindCapture, Subject: r.text(alarmParam), From: since.Add(-record.SameInstant)}
	err = store.Each(r.Context(), r.daemon.Store(), query, func(c record.Capture) error {
		switch {
		case c.WorstSince.Sub(since).Abs() <= record.SameInstant:
			list.Worst = &c // Each is worse than the one before.
		case c.WorstSince == 0 && c.Time.Sub(since) <= record.SameInstant:
			list.Records = append(list.Records, c)
		case c.WorstSince == 0:
			return errNextRaising
		}
		return nil
	})
	if errors.Is(err, errNextRaising) {
		err = nil
	}
	return list, err
}

// writeRows gives each sample once, although the two captures may overlap. Its offsets are from the raising.
func (l captureList) writeRows(w *csvout.Writer) {
	w.Header("time", "offset_s", "shaft", "section", "stress_mpa", "amplitude_mpa", "tau1_mpa", "tau2_mpa")
	written := record.Time(math.MinInt64)
	for _, c := range l.Records {
		written = writeCapture(w, c, 0, math.MinInt64)
	}
	if c := l.Worst; c != nil {
		writeCapture(w, *c, float32(c.Time.Sub(c.WorstSince).Seconds()), written)
	}
}

// captureRounding is more than the error of an offset that is held as a float32, and less than the time between two samples.
const captureRounding = 1e-5

// writeCapture writes the samples that are later than a time, and returns the time of the last.
func writeCapture(w *csvout.Writer, c record.Capture, shiftS float32, after record.Time) (last record.Time) {
	short := func(v float32) string { return strconv.FormatFloat(float64(v), 'f', -1, 32) }
	for i, offsetS := range c.OffsetsS {
		if last = c.Time.Add(seconds(float64(offsetS))); last.Add(-seconds(captureRounding)) <= after {
			continue
		}
		var cycle record.CapturedCycle
		if j := slices.IndexFunc(c.Cycles, func(y record.CapturedCycle) bool { return offsetS >= y.FromS && offsetS < y.ToS }); j >= 0 {
			cycle = c.Cycles[j]
		}
		w.Raw(last.RFC3339()).Raw(short(shiftS+offsetS)).Text(c.Shaft, c.Section).Raw(short(c.StressMPa[i])).
			Float(orBlank(record.Optional(cycle.AmplitudeMPa)), orBlank(record.Optional(cycle.Tau1MPa)), orBlank(record.Optional(cycle.Tau2MPa))).EndRow()
	}
	return last
}
