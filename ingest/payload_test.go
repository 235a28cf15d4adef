package ingest

import (
	"math"
	"slices"
	"testing"
)

const t0 = int64(1766311200_000000000)

var nan = math.NaN()

func sameValues(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) })
}

func sameBlock(a, b Block) bool {
	return a.StartNs == b.StartNs && a.RateHz == b.RateHz && sameValues(a.Values, b.Values) &&
		(a.Values == nil) == (b.Values == nil) && slices.Equal(a.TimesNs, b.TimesNs)
}

func decode(t *testing.T, f PayloadFormat, payload []byte) (Block, error) {
	t.Helper()
	d, err := NewDecoder(f)
	if err != nil {
		t.Fatal(err)
	}
	return d.Decode(payload, t0+5e9)
}

func TestDefaultPayloadsRoundTrip(t *testing.T) {
	blocks := map[string]Block{
		"even":      {StartNs: t0 + 123456789, RateHz: 1000, Values: []float64{1.5, nan, -2.25}},
		"irregular": {StartNs: t0 + 1, Values: []float64{1, 2}, TimesNs: []int64{t0 + 1, t0 + 999}},
		"edges":     {StartNs: t0, TimesNs: []int64{t0 + 7, t0 + 10100001}},
		"no edges":  {StartNs: t0},
	}
	for name, want := range blocks {
		for encoding, encode := range map[Encoding]func([]byte, Block) []byte{JSON: AppendJSON, Binary: AppendBinary} {
			got, err := decode(t, PayloadFormat{Encoding: encoding, Edges: want.Values == nil}, encode(nil, want))
			if err != nil || !sameBlock(got, want) {
				t.Errorf("%s as %s: got %+v, %v; want %+v", name, encoding, got, err, want)
			}
		}
	}
}
