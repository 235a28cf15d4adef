package columns

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
)

type Inner struct {
	Word string `json:"word"`
	Set  bool   `json:"set,omitempty"`
}

type sample struct {
	Inner
	Count   int       `json:"count"`
	Long    int64     `json:"long"`
	Decimal float64   `json:"decimal"`
	Any     float64   `json:"any"`
	Maybe   *float64  `json:"maybe"`
	Values  []float64 `json:"values"`
	Nested  [][]Inner `json:"nested"`
}

func draw(random *rand.Rand, count int) []sample {
	samples, width := make([]sample, count), random.IntN(65)
	for i := range samples {
		s := &samples[i]
		s.Word, s.Set, s.Count = []string{"", "main", "\xff"}[random.IntN(3)], random.IntN(2) == 0, i*i
		s.Long, s.Decimal = int64(random.Uint64())>>width, float64(random.IntN(2e6)-1e6)/1e4
		if s.Any = random.NormFloat64(); random.IntN(20) == 0 {
			s.Any = []float64{math.MaxFloat64, -math.SmallestNonzeroFloat64, 1 << 63, 0}[random.IntN(4)]
		}
		if random.IntN(2) == 0 {
			s.Maybe = new(float64(random.IntN(2)))
		}
		if n := random.IntN(5); n > 0 {
			s.Values, s.Nested = make([]float64, n-1), [][]Inner{nil, {}, {s.Inner}}[:n-1]
		}
		for k := range s.Values {
			s.Values[k] = float64(k) + random.Float64()
		}
	}
	return samples
}

func roundTrip[To, From any](t *testing.T, from []From) (to []To) {
	t.Helper()
	block, err := Encode(List{"s", from})
	if err == nil {
		err = Decode(block, List{"s", &to})
	}
	if err != nil {
		t.Fatal(err)
	}
	return to
}

func TestEveryValueComesBack(t *testing.T) {
	for seed := range uint64(300) {
		want := draw(rand.New(rand.NewPCG(seed, 1)), int(seed%70))
		got := roundTrip[sample](t, want)
		for i := range got {
			_ = append(got[i].Values, -1) // must not reach the next sample
		}
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d:\n got %+v\nwant %+v", seed, got, want)
		}
	}
	if got := roundTrip[float64](t, []float64{1, math.Copysign(0, -1)}); !math.Signbit(got[1]) {
		t.Error("−0 lost its sign")
	}
}

func TestAFieldIsFoundByItsKey(t *testing.T) {
	type later struct {
		Added   string `json:"added"`
		Renamed int    `json:"count"`
	}
	if got := roundTrip[later](t, []sample{{Count: 7, Long: 1}}); got[0] != (later{"", 7}) {
		t.Errorf("got %+v", got)
	}
	if _, err := Encode(List{"s", []map[string]int{{}}}); err == nil {
		t.Error("a map was packed")
	}
}

func TestNoDamageGoesUnnoticedOrPanics(t *testing.T) {
	block, err := Encode(List{"s", draw(rand.New(rand.NewPCG(1, 2)), 9)})
	if err != nil {
		t.Fatal(err)
	}
	end := len(block) - crc32.Size
	for bit := range 8 * len(block) {
		var got []sample
		flipped := bytes.Clone(block)
		flipped[bit/8] ^= 1 << (bit % 8)
		if !errors.Is(Decode(flipped, List{"s", &got}), ErrCorrupt) || !errors.Is(Decode(block[:bit/8], List{"s", &got}), ErrCorrupt) {
			t.Fatalf("damage at bit %d was not noticed", bit)
		}
		// Damage that happens to keep the checksum may give any values, but must stay in bounds.
		binary.LittleEndian.PutUint32(flipped[end:], crc32.Checksum(flipped[:end], castagnoli))
		if err := Decode(flipped, List{"s", &got}); err != nil && !errors.Is(err, ErrCorrupt) {
			t.Fatal(err)
		}
	}
}
