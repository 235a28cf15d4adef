package view

import (
	"fmt"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/shaftwatch/shaftwatch/internal/command/view/series"
	"github.com/shaftwatch/shaftwatch/internal/command/view/spectra"
)

const (
	mostColumns        = 4000
	spectrogramColumns = 600
	orderLinePoints    = 200
	labelledPeaks      = 6
	// rangeDB is what the colours of a spectrogram span, down from its highest amplitude.
	rangeDB = 60
)

// zoom is all that the page draws for one stretch of one channel.
type zoom struct {
	Speed       outline      `json:"speed"`
	Wave        outline      `json:"wave"`
	Faults      []fault      `json:"faults"`
	InHz        *spectrum    `json:"in_hz"`
	InOrders    *spectrum    `json:"in_orders"`
	Spectrogram *spectrogram `json:"spectrogram"`
}

type outline struct {
	// Single says that each point is one sample.
	Single bool    `json:"single"`
	TimesS times   `json:"times_s"`
	Low    numbers `json:"low"`
	High   numbers `json:"high"`
	Mean   numbers `json:"mean"`
}

type spectrum struct {
	Step    float64 `json:"step"`
	Average numbers `json:"average"`
	Highest numbers `json:"highest"`
	Peaks   []peak  `json:"peaks"`
	Windows int     `json:"windows"`
	FromS   float64 `json:"from_s"`
	ToS     float64 `json:"to_s"`
}

type peak struct {
	At        float64 `json:"at"`
	Amplitude float64 `json:"amplitude"`
}

type spectrogram struct {
	StepHz  float64 `json:"step_hz"`
	Rows    int     `json:"rows"`
	WindowS float64 `json:"window_s"`
	Highest float64 `json:"highest"`
	RangeDB float64 `json:"range_db"`
	// Levels holds one column after another, from 0 Hz up. 0 is no data, 1 the foot of the range and 255 its top.
	Levels []byte `json:"levels"`
	// Speed has a point for each window at most, so that the order lines do not swing with the vibration.
	Speed outline `json:"speed"`
}

// numbers are written with the digits that a 32-bit sample holds, and as null where they are missing.
type numbers []float64

func (n numbers) MarshalJSON() ([]byte, error) { return marshalList(n, 'g', 6), nil }

// times are written to a tenth of a microsecond.
type times []float64

func (t times) MarshalJSON() ([]byte, error) { return marshalList(t, 'f', 7), nil }

func marshalList(values []float64, format byte, digits int) []byte {
	text := []byte{'['}
	for i, v := range values {
		if i > 0 {
			text = append(text, ',')
		}
		if math.IsNaN(v) || math.IsInf(v, 0) {
			text = append(text, "null"...)
		} else {
			text = strconv.AppendFloat(text, v, format, digits, 64)
		}
	}
	return append(text, ']')
}

// stretch is what a zoom is asked for.
type stretch struct {
	fromS, toS    float64
	columns, band int
}

func parseStretch(query url.Values) (s stretch, err error) {
	var errFrom, errTo error
	s.fromS, errFrom = strconv.ParseFloat(query.Get("from_s"), 64)
	s.toS, errTo = strconv.ParseFloat(query.Get("to_s"), 64)
	if spanS := s.toS - s.fromS; errFrom != nil || errTo != nil || !(spanS >= 1e-9 && spanS < 1e12) {
		return s, fmt.Errorf("from_s and to_s are %q and %q; write two times in seconds, the earlier one first", query.Get("from_s"), query.Get("to_s"))
	}
	if s.columns, err = strconv.Atoi(query.Get("columns")); err != nil || s.columns < 1 || s.columns > mostColumns {
		return s, fmt.Errorf("columns is %q; write a whole number from 1 to %d", query.Get("columns"), mostColumns)
	}
	bands := []string{lowBand: "low", ordersBand: "orders", wholeBand: "whole"}
	if s.band = slices.Index(bands, query.Get("band")); s.band < 0 {
		return s, fmt.Errorf("band is %q; write one of %s", query.Get("band"), strings.Join(bands, ", "))
	}
	return s, nil
}

func (s *session) zoom(query url.Values) (zoom, error) {
	index, _ := strconv.Atoi(query.Get("recording"))
	r, err := s.recording(index)
	if err != nil {
		return zoom{}, err
	}
	at := slices.IndexFunc(r.channels, func(c *channel) bool { return c.Shaft == query.Get("shaft") && c.ID == query.Get("channel") })
	if at < 0 {
		return zoom{}, fmt.Errorf("shaft %q has no signal %q", query.Get("shaft"), query.Get("channel"))
	}
	wanted, err := parseStretch(query)
	if err != nil {
		return zoom{}, err
	}
	return r.channels[at].zoom(wanted)
}

// zoom works out the charts side by side.
func (c *channel) zoom(s stretch) (zoom, error) {
	var group errgroup.Group
	start := func(work func(*series.Reader)) {
		group.Go(func() error {
			reader := c.recording.scratch.Reader()
			work(reader)
			return reader.Err()
		})
	}
	z, speed := zoom{Faults: c.faultsIn(s.fromS, s.toS, (s.toS-s.fromS)/float64(s.columns))}, c.recording.speeds[c.Shaft]
	start(func(r *series.Reader) { z.Speed = newOutline(speed.Outline(r, s.fromS, s.toS, s.columns)) })
	start(func(r *series.Reader) { z.Wave = newOutline(c.overTime.Outline(r, s.fromS, s.toS, s.columns)) })
	start(func(r *series.Reader) {
		z.InOrders = newSpectrum(c.inOrders.Spectrum(r, s.fromS, s.toS, min(s.band, ordersBand)))
	})
	if c.inHz != nil {
		start(func(r *series.Reader) { z.InHz = newSpectrum(c.inHz.Spectrum(r, s.fromS, s.toS, s.band)) })
		start(func(r *series.Reader) {
			g := newSpectrogram(c.inHz.Spectrogram(r, s.fromS, s.toS, s.band, spectrogramColumns))
			if z.Spectrogram = g; g != nil {
				fromS, toS := s.fromS-g.WindowS, s.toS+g.WindowS
				g.Speed = newOutline(speed.Outline(r, fromS, toS, int(min(orderLinePoints, (toS-fromS)/g.WindowS))))
			}
		})
	}
	err := group.Wait()
	return z, err
}

func newOutline(points []series.Point, single bool) outline {
	o := outline{Single: single}
	for _, p := range points {
		o.TimesS, o.Low, o.High, o.Mean = append(o.TimesS, p.TimeS), append(o.Low, p.Low), append(o.High, p.High), append(o.Mean, p.Mean)
	}
	return o
}

func newSpectrum(s spectra.Spectrum) *spectrum {
	if s.Windows == 0 {
		return nil
	}
	out := &spectrum{Step: s.Step, Average: s.Average, Highest: s.Highest, Peaks: []peak{}, Windows: s.Windows, FromS: s.FromS, ToS: s.ToS}
	for _, p := range s.Peaks(labelledPeaks) {
		out.Peaks = append(out.Peaks, peak(p))
	}
	return out
}

func newSpectrogram(g spectra.Spectrogram) *spectrogram {
	out := &spectrogram{StepHz: g.Step, WindowS: g.WindowS, RangeDB: rangeDB}
	for _, column := range g.Columns {
		out.Rows = max(out.Rows, len(column))
		for _, v := range column {
			if v > out.Highest {
				out.Highest = v
			}
		}
	}
	if out.Highest == 0 {
		return nil
	}
	out.Levels = make([]byte, len(g.Columns)*out.Rows)
	for i, column := range g.Columns {
		for row, v := range column {
			if !math.IsNaN(v) {
				out.Levels[i*out.Rows+row] = byte(1.5 + 254*max(0, 1+20*math.Log10(v/out.Highest)/rangeDB))
			}
		}
	}
	return out
}
