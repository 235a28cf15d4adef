package ingest

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

var little, big byteOrder = binary.LittleEndian, binary.BigEndian

// pack writes numbers, slices of numbers and strings one after the other.
func pack(order binary.ByteOrder, parts ...any) (b []byte) {
	for _, part := range parts {
		if text, ok := part.(string); ok {
			part = []byte(text)
		}
		var err error
		if b, err = binary.Append(b, order, part); err != nil {
			panic(err)
		}
	}
	return b
}

func gzipped(content []byte) []byte {
	var b bytes.Buffer
	z, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	_, _ = z.Write(content)
	z.Close()
	return b.Bytes()
}

// series is one channel, read whole.
type series struct {
	Channel
	values   []float64
	timesNs  []int64
	blocks   []Block // without their samples
	warnings string
}

// load reads a column. The selection's channel is filled in.
func load[T string | []byte](file T, options Options, column string, s Selection) (series, error) {
	r, err := open("file", memorySource([]byte(file)), options)
	if err != nil {
		return series{}, err
	}
	defer r.Close()
	if s.Channel, err = r.Find(column); err != nil {
		return series{}, err
	}
	return readSeries(r, s)
}

func readSeries(r *Recording, s Selection) (series, error) {
	streams, err := r.Streams(s)
	got := series{Channel: r.Channels()[s.Channel]}
	for err == nil {
		var b Block
		if b, err = streams[0].Next(); err != nil {
			break
		}
		got.values = append(got.values, b.Values...)
		for i := 0; i < b.Len() && !s.Untimed; i++ {
			got.timesNs = append(got.timesNs, b.TimeNs(i))
		}
		got.blocks = append(got.blocks, Block{StartNs: b.StartNs, RateHz: b.RateHz})
	}
	if got.warnings = strings.Join(r.Warnings(), "\n"); errors.Is(err, io.EOF) {
		return got, nil
	}
	return got, err
}

func mustLoad[T string | []byte](t *testing.T, file T, column string) series {
	t.Helper()
	got, err := load(file, Options{}, column, Selection{})
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func (s series) wantValues(t *testing.T, want ...float64) series {
	t.Helper()
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*math.Abs(b) || math.IsNaN(a) && math.IsNaN(b) }
	if !slices.EqualFunc(s.values, want, near) {
		t.Errorf("%d values %v, want %d: %v", len(s.values), s.values[:min(len(s.values), 12)], len(want), want[:min(len(want), 12)])
	}
	return s
}

func (s series) wantTimesMs(t *testing.T, want ...float64) series {
	t.Helper()
	if !slices.EqualFunc(s.timesNs, want, func(ns int64, ms float64) bool { return math.Abs(float64(ns)-ms*1e6) < 1 }) {
		t.Errorf("times %v ns, want %v ms", s.timesNs, want)
	}
	return s
}

// wantEven checks that the samples follow one another at that rate, without a seam.
func (s series) wantEven(t *testing.T, startNs int64, rateHz float64) series {
	t.Helper()
	for _, b := range s.blocks {
		if b.RateHz != rateHz {
			t.Fatalf("a block has %.10g Hz, want %.10g", b.RateHz, rateHz)
		}
	}
	for i, ns := range s.timesNs {
		if off := float64(ns-startNs) - float64(i)*1e9/rateHz; math.Abs(off) > 2 {
			t.Fatalf("sample %d is at %d ns, which is %g ns off", i, ns, off)
		}
	}
	return s
}

// wantWarning checks for a warning with that text, or for none at all if it is empty.
func (s series) wantWarning(t *testing.T, text string) series {
	t.Helper()
	if !strings.Contains(s.warnings, text) || text == "" && s.warnings != "" {
		t.Errorf("warnings %q, want %q", s.warnings, text)
	}
	return s
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("error %v, want one with %q", err, part)
		}
	}
}
