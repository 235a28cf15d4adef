package ingest

import (
	"bytes"
	"compress/zlib"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// matFixture returns a file that SciPy or Octave wrote, by a script in the same folder.
func matFixture(t testing.TB, name string) []byte {
	t.Helper()
	file, err := os.ReadFile(filepath.Join("testdata", "mat", name+".mat"))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

var matVariants = map[string]variant{
	"scipy-vectors":      {column: "stress", unit: "MPa", warning: "spectrum, which is complex, was left out"},
	"scipy-rate":         {column: "stress", unit: "MPa"},
	"scipy-columns":      {column: "stress", unit: "MPa"},
	"scipy-rows":         {column: "data.2", warning: `"data.1" rises evenly, and was taken for the time`},
	"scipy-struct":       {column: "stress", unit: "MPa"},
	"scipy-struct-array": {column: "stress", unit: "MPa"},
	"scipy-dewesoft":     {column: "stress", startNs: t0},
	"scipy-catman":       {column: "stress", unit: "MPa"},
	"octave-v6":          {column: "run.stress", unit: "MPa"},
	"octave-v7":          {column: "stress", unit: "MPa"},
}

func TestMATFilesOfSciPyAndOctave(t *testing.T) {
	for name, v := range matVariants {
		t.Run(name, func(t *testing.T) {
			file := matFixture(t, name)
			got := mustLoad(t, file, v.column).wantValues(t, 1.5, -2.25, 1234.5, 0.125).wantEven(t, 0, 500).wantWarning(t, v.warning)
			if got.Unit != v.unit || got.OriginNs != v.startNs {
				t.Errorf("the channel is in %q from %d, want %q from %d", got.Unit, got.OriginNs, v.unit, v.startNs)
			}
			mustLoad(t, gzipped(file), v.column).wantValues(t, 1.5, -2.25, 1234.5, 0.125)
		})
	}
	mustLoad(t, matFixture(t, "scipy-dewesoft"), "rpm").wantValues(t, 60, 61, 62, 63).wantEven(t, 0, 10)
	mustLoad(t, matFixture(t, "scipy-vectors"), "T").wantValues(t, 0.125, 1234.5, -2.25, 1.5).wantEven(t, 0, 500)
	_, err := load(matFixture(t, "scipy-rate"), Options{}, "slow", Selection{})
	wantError(t, err, "set rate_hz")
}

// matVector writes a column of doubles as a variable. The numbers are packed as dataType says.
func matVector(order byteOrder, name string, count int, dataType uint32, data []byte) []byte {
	element := func(dataType uint32, data []byte) []byte {
		return pack(order, dataType, uint32(len(data)), data, make([]byte, -len(data)&7))
	}
	return element(14, slices.Concat(element(6, pack(order, uint32(6), uint32(0))), element(5, pack(order, uint32(count), uint32(1))),
		element(1, []byte(name)), element(dataType, data)))
}

func matDoubles(name string, values ...float64) []byte {
	return matVector(little, name, len(values), 9, pack(little, values))
}

func matCompressed(variable []byte) []byte {
	var b bytes.Buffer
	z, _ := zlib.NewWriterLevel(&b, zlib.BestSpeed)
	_, _ = z.Write(variable)
	z.Close()
	return pack(little, uint32(15), uint32(b.Len()), b.Bytes())
}

func matFile(order byteOrder, variables ...[]byte) []byte {
	return pack(order, strings.Repeat(" ", 124), uint16(0x100), uint16('M'<<8|'I'), slices.Concat(variables...))
}

func TestMATInOtherFormsThatMATLABWrites(t *testing.T) {
	packed := matFile(big, matVector(big, "x", 3, 3, pack(big, []int16{1, -2, 300})), matVector(big, "dt", 1, 9, pack(big, 0.25)))
	mustLoad(t, packed, "x").wantValues(t, 1, -2, 300).wantEven(t, 0, 4)

	const tenOClockDays = 739972 + 10.0/24
	inDays := matFile(little, matDoubles("time", tenOClockDays, tenOClockDays+1.0/86400), matDoubles("x", 1, 2))
	_, err := load(inDays, Options{}, "x", Selection{})
	wantError(t, err, "set time_unit to s or d")
	// A count of days in a double is good to 10 µs.
	if got, err := load(inDays, Options{TimeUnit: "d"}, "x", Selection{}); err != nil || math.Abs(float64(got.timesNs[1]-t0-1e9)) > 1e4 {
		t.Errorf("times %v, error %v", got.timesNs, err)
	}
	edges, _ := load(matFile(little, matDoubles("tacho", 0.01, 0.0203)), Options{}, "tacho", Selection{Edges: true})
	edges.wantTimesMs(t, 10, 20.3)
}

func TestBadMATIsRefused(t *testing.T) {
	good := matDoubles("x", 1, 2, 3)
	patched := func(at int, v uint32) []byte {
		variable := slices.Clone(good)
		little.PutUint32(variable[at:], v)
		return variable
	}
	wrongSum := matCompressed(good)
	wrongSum[len(wrongSum)-1]++
	for want, variable := range map[string][]byte{
		"claims 4000000000 bytes, but the file": patched(4, 4e9),
		"a part claims 4000000000 bytes":        matCompressed(patched(4, 4e9)),
		"a part claims 3000000000 bytes":        patched(60, 3e9),
		"claims 2000000000 numbers":             patched(32, 2e9),
		"damaged or cut short":                  good[:len(good)-3],
		"unexpected EOF":                        matCompressed(good[:len(good)-8]),
		"invalid checksum":                      wrongSum,
		"only such as x, which is an object":    patched(16, 3),
		"holds no samples":                      matDoubles("x", 1),
		"the time goes back":                    append(matDoubles("time", 0, 2, 1), good...),
	} {
		_, err := load(matFile(little, variable), Options{}, "x", Selection{RateHz: 1})
		wantError(t, err, want)
	}
}

func TestALongCompressedMATIsReadWhole(t *testing.T) {
	values := make([]float64, 500_000)
	for i := range values {
		values[i] = float64(i % 1000)
	}
	r, err := open("file", memorySource(matFile(little, matCompressed(matDoubles("x", values...)), matDoubles("fs", 1000))), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	var got []float64
	streams, err := r.Streams(Selection{})
	for err == nil {
		var b Block
		b, err = streams[0].Next()
		got = append(got, b.Values...)
	}
	if !errors.Is(err, io.EOF) || !slices.Equal(got, values) {
		t.Errorf("%d of %d samples were read, or some are wrong: %v", len(got), len(values), err)
	}
}
