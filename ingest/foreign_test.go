package ingest

import (
	"math"
	"strings"
	"testing"
)

func TestForeignFilesAreNamedWithTheExportToUse(t *testing.T) {
	// Rows of text follow each signature, so that only the signature can tell.
	for start, want := range map[string]string{
		"|CF,2,1,1;|CK,1,3,1,1;": "imc binary file: export it from FAMOS",
		"|imc3,1;":               "imc binary file",
		string(pack(little, int16(5012), int32(4000))):        "catman binary file: export it from catman",
		"MULTI_STREAM_FILE_VER02105":                          "Dewesoft",
		"MDF     4.10    ":                                    "MDF",
		"UnFinMF 4.11    ":                                    "MDF",
		"\x89HDF\r\n\x1a\n":                                   "HDF5",
		"MATLAB 7.3 MAT-file":                                 "-v7",
		string(pack(little, []int32{0, 9, 1, 0, 2}, "x\x00")): "MATLAB level 4",
		"PAR1\x15\x04":                                        "Parquet",
		`"TOB1","station"`:                                    "TOA5",
		"# Created by Octave 9\n# name: stress":               "save -v7",
	} {
		for _, file := range [][]byte{[]byte(start + "\n" + clean), gzipped([]byte(start + "\n" + clean))} {
			_, err := load(file, Options{}, "1", Selection{Untimed: true})
			wantError(t, err, want)
		}
	}
	mustLoad(t, swap(clean, "time", "PAR1,time", "\n0", "\n7,0"), "stress").wantValues(t, 1.5, -2.25, 1234.5, 0.125)
}

func TestPackedNumbersBehindATextHeaderAreNotText(t *testing.T) {
	var counts []int16
	var floats []float32
	for i := range 500 {
		counts, floats = append(counts, int16(1500+40*math.Sin(float64(i)/5))), append(floats, float32(80+math.Sin(float64(i))))
	}
	for _, data := range []any{counts, floats} {
		_, err := load(pack(little, strings.Repeat("key,1,2\n", 300), data), Options{}, "2", Selection{Untimed: true})
		wantError(t, err, "this is a binary file")
	}
	afterPowerCut := string(trial(100, inSeconds)) + strings.Repeat("\x00", 4096)
	if got := mustLoad(t, afterPowerCut, "stress"); len(got.values) != 100 {
		t.Errorf("%d values before the zeros, want 100", len(got.values))
	}
}
