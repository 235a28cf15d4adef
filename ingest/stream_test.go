package ingest

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// stampedRows writes rows whose value is their number. A NaN time leaves the row out.
func stampedRows(rows int, format byte, digits int, timeS func(row int) float64) []byte {
	text := []byte("time,row\n")
	for i := range rows {
		if s := timeS(i); !math.IsNaN(s) {
			text = append(strconv.AppendFloat(text, s, format, digits, 64), ',')
			text = append(strconv.AppendInt(text, int64(i), 10), '\n')
		}
	}
	return text
}

func TestRoundedStampsGiveTheTrueRate(t *testing.T) {
	for _, c := range []struct {
		rateHz, startS float64
		decimals       int
	}{
		{1000, 0, 3}, {1024, 0, 3}, {600, 0, 3}, {2048, 0, 3}, {3000, 0, 6}, {1200, 5, 4}, {25600, 0, 6}, {999, 0, 3},
		{1000, 0, 2}, {10, 0, 0}, {1000, 1766311200, -1}, {51200, 1766311200, 6}, {1000, 0, -1}, {1e3 / 3, 0, 3}, {1612.9, 0, 5},
	} {
		t.Run(fmt.Sprintf("%g Hz, %d decimals", c.rateHz, c.decimals), func(t *testing.T) {
			file := stampedRows(50000, 'f', c.decimals, func(i int) float64 { return c.startS + float64(i)/c.rateHz })
			got := mustLoad(t, file, "row")
			got.wantEven(t, int64(c.startS)*1e9, c.rateHz)
			if len(got.values) != 50000 || got.RateHz != c.rateHz {
				t.Errorf("%d rows at %g Hz", len(got.values), got.RateHz)
			}
		})
	}
}

// wantTimes checks that every row is evenly spaced, and within toleranceS of its true time.
func wantTimes(t *testing.T, got series, toleranceS float64, timeS func(row int) float64) {
	t.Helper()
	for _, b := range got.blocks {
		if b.RateHz == 0 {
			t.Fatalf("the block at %d ns is irregular", b.StartNs)
		}
	}
	for i, row := range got.values {
		if off := float64(got.timesNs[i])/1e9 - timeS(int(row)); math.Abs(off) > toleranceS {
			t.Fatalf("row %g is %g s off", row, off)
		}
	}
}

func TestGapsShow(t *testing.T) {
	for name, c := range map[string]struct {
		rateHz, toleranceS float64
		decimals           int
		lost               func(row int) bool
	}{
		"one sample":          {1000, 1e-9, 3, func(i int) bool { return i == 5000 }},
		"the second sample":   {1000, 1e-9, 3, func(i int) bool { return i == 1 }},
		"ten seconds":         {1000, 1e-9, 3, func(i int) bool { return i >= 20000 && i < 30000 }},
		"many":                {1000, 1e-9, 3, func(i int) bool { return i*i%1009 < 5 && i > 2 }},
		"one, rounded stamps": {3000, 1e-6, 6, func(i int) bool { return i == 30001 }},
		"ten, coarse stamps":  {1024, 0.6e-3, 3, func(i int) bool { return i/10 == 700 }},
	} {
		t.Run(name, func(t *testing.T) {
			file := stampedRows(50000, 'f', c.decimals, func(i int) float64 {
				if c.lost(i) {
					return nan
				}
				return float64(i) / c.rateHz
			})
			wantTimes(t, mustLoad(t, file, "row"), c.toleranceS, func(i int) float64 { return float64(i) / c.rateHz })
		})
	}
}

func TestStampsThatChangeOnTheWay(t *testing.T) {
	for name, c := range map[string]struct {
		format     byte
		digits     int
		toleranceS float64
		timeS      func(row int) float64
		written    func(float64) float64
	}{
		"drifting clock":   {'f', 6, 3e-5, func(i int) float64 { return float64(i) * 0.001 * (1 + 1e-11*float64(i)) }, nil},
		"six digits":       {'g', 6, 0.006, func(i int) float64 { return 980 + float64(i)*0.001 }, nil},
		"single precision": {'f', 6, 1.3e-4, func(i int) float64 { return 2000 + float64(i)*0.001 }, func(s float64) float64 { return float64(float32(s)) }},
		"rate halves":      {'f', 3, 1e-9, func(i int) float64 { return float64(i+max(i-30000, 0)) * 0.001 }, nil},
	} {
		t.Run(name, func(t *testing.T) {
			file := stampedRows(70000, c.format, c.digits, func(i int) float64 {
				if c.written != nil {
					return c.written(c.timeS(i))
				}
				return c.timeS(i)
			})
			wantTimes(t, mustLoad(t, file, "row"), c.toleranceS, c.timeS)
		})
	}
}

// The edges of a tooth wheel are almost even, and their unevenness is the torsional vibration.
func TestUnevenStampsAreKeptExactly(t *testing.T) {
	timeS := func(i int) float64 { return 0.005*float64(i) + 1e-4*math.Sin(float64(i)/3) }
	got := mustLoad(t, stampedRows(30000, 'f', 9, timeS), "row")
	for i, ns := range got.timesNs {
		if math.Abs(float64(ns)-timeS(i)*1e9) > 1 {
			t.Fatalf("row %d is at %d ns, want %.9f s", i, ns, timeS(i))
		}
	}
}

func TestRateHzEvensOutJitter(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	file := stampedRows(30000, 'f', 6, func(i int) float64 { return (float64(i) + 0.3*random.Float64()) / 100 })
	got, err := load(file, Options{}, "row", Selection{RateHz: 100})
	if err != nil {
		t.Fatal(err)
	}
	got.wantEven(t, got.timesNs[0], 100)
}

func TestNumbersSurviveEverySpelling(t *testing.T) {
	_ = flag.Set("rapid.seed", "7")
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.Float64Range(-1e9, 1e9), 2, 30).Draw(t, "values")
		format := rapid.SampledFrom([]string{"%v", "%.17g", "%.18e", "%+25.16E"}).Draw(t, "format")
		marks := rapid.SampledFrom([]string{",.", ";.", ";,", "\t.", "\t,", " .", " ,"}).Draw(t, "delimiter and point")
		eol := rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "line end")
		file := "a|b\n"
		for _, v := range want {
			file += fmt.Sprintf("0.5|"+format+"\n", v)
		}
		got, err := load(swap(file, "|", marks[:1], ".", marks[1:], "\n", eol), Options{}, "b", Selection{Untimed: true})
		if err != nil || !sameValues(got.values, want) {
			t.Fatalf("got %v, %v", got.values, err)
		}
	})
}

func TestLineNumbersHoldAcrossChunks(t *testing.T) {
	for _, eol := range []string{"\n", "\r\n", "\r"} {
		file := swap(string(trial(60000, inSeconds)), "\n59.990,", "\n59.990,x", "\n", eol)
		_, err := load(swap(file, "\n59.990,x", eol+"59.990,x"), Options{}, "stress", Selection{})
		wantError(t, err, "line 59992: column stress")
	}
}

func TestQuotedLineEndsHoldAcrossChunks(t *testing.T) {
	got, err := load("a,note\n"+strings.Repeat("1,\"two\nlines\"\n", 60000), Options{}, "a", Selection{Untimed: true})
	if err != nil || len(got.values) != 60000 {
		t.Errorf("%d rows, %v", len(got.values), err)
	}
}

func TestStreamsMayBeReadInAnyOrder(t *testing.T) {
	r, err := open("file", memorySource(stampedRows(60000, 'f', 3, func(i int) float64 { return float64(i) / 1000 })), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	streams, err := r.Streams(Selection{Channel: 1, Sentinels: []float64{7}}, Selection{Channel: 1}, Selection{Channel: 1, Untimed: true})
	if err != nil {
		t.Fatal(err)
	}
	for i, s := range streams {
		row := 0.0
		for b, err := s.Next(); !errors.Is(err, io.EOF); b, err = s.Next() {
			for _, v := range b.Values {
				if blanked := i == 0 && row == 7; err != nil || math.IsNaN(v) != blanked || !blanked && v != row {
					t.Fatalf("stream %d has %g in row %g: %v", i, v, row, err)
				}
				row++
			}
		}
		if row != 60000 {
			t.Errorf("stream %d has %g rows", i, row)
		}
	}
	if done, total := r.Progress(); done != total {
		t.Errorf("progress is %d of %d at the end", done, total)
	}
}

func TestTenTimesTheLengthTakesNoMoreMemory(t *testing.T) {
	heap := func() int64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return int64(m.HeapAlloc)
	}
	const rows = 150_000
	for name, build := range map[string]func(n int) []byte{
		"text": func(n int) []byte {
			return append([]byte("Sample rate: 1000\na,b\n"), bytes.Repeat([]byte("1.2500,100.500\n"), n)...)
		},
		"WAV": func(n int) []byte { return wavFile{tag: 1, channels: 2, bits: 16, data: make([]byte, 4*n)}.bytes() },
		"TDMS": func(n int) []byte {
			first := tdmsSegment{objects: []tdmsObject{waveform("a", 2, 10), waveform("b", 2, 10)}, data: make([]byte, 40)}
			return append(first.bytes(), bytes.Repeat(tdmsSegment{data: first.data}.bytes(), n/10)...)
		},
		"UFF": func(n int) []byte {
			return []byte(uffDataset{count: n / 3, values: strings.Repeat(" 1.0 2.0\n", n/6)}.text())
		},
		"compressed MAT": func(n int) []byte {
			values := make([]float64, n)
			return matFile(little, matCompressed(matDoubles("a", values...)), matCompressed(matDoubles("b", values...)), matDoubles("fs", 1000))
		},
		"LVM": func(n int) []byte {
			return []byte(lvmHead + lvmSegment("0", "10:00:00") + strings.Repeat("\t1\t2\n", n/3))
		},
	} {
		peak := func(n int) (most int64) {
			file := build(n)
			before, blocks := heap(), 0
			drain(t, file, func() {
				if blocks++; blocks&(blocks-1) == 0 || blocks%32 == 0 {
					most = max(most, heap()-before)
				}
			})
			runtime.KeepAlive(file)
			return most
		}
		if short, long := peak(rows), peak(10*rows); long > short+1<<20 || long > 12<<20 {
			t.Errorf("%s: %d bytes, and %d for ten times the length", name, short, long)
		}
	}
}

func TestOpenReadsFilesAndPipes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "trial.dat")
	if err := os.WriteFile(path, []byte(clean), 0o600); err != nil {
		t.Fatal(err)
	}
	stdin, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func(old *os.File) { os.Stdin = old }(os.Stdin)
	os.Stdin = stdin
	_, _ = w.Write(gzipped([]byte(clean)))
	w.Close()
	for _, path := range []string{path, "-"} {
		r, err := Open(path, Options{})
		if err != nil {
			t.Fatal(err)
		}
		got, err := readSeries(r, Selection{Channel: 2})
		if err := errors.Join(err, r.Close()); err != nil {
			t.Fatal(err)
		}
		got.wantValues(t, 60, 61, 62, 63)
	}
	if _, err := Open(path+"x", Options{}); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("an absent file gives %v", err)
	}
	_, err = Open(filepath.Dir(path), Options{})
	wantError(t, err, "folder")
}
