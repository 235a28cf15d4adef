package ingest

import (
	"bytes"
	"math"
	"slices"
	"testing"
)

// checkBlock holds a block to what its consumers rely on.
func checkBlock(t *testing.T, b Block) {
	switch {
	case b.RateHz < 0 || math.IsNaN(b.RateHz) || math.IsInf(b.RateHz, 0):
		t.Fatalf("the rate is %g", b.RateHz)
	case slices.ContainsFunc(b.Values, func(v float64) bool { return math.IsInf(v, 0) }):
		t.Fatal("a value is infinite")
	case b.Values != nil && b.TimesNs != nil && len(b.Values) != len(b.TimesNs):
		t.Fatalf("%d values have %d times", len(b.Values), len(b.TimesNs))
	case !slices.IsSorted(b.TimesNs):
		t.Fatal("the times go back")
	case b.RateHz > 0 && b.TimeNs(b.Len()) < b.StartNs:
		t.Fatal("the block's end overflows")
	}
}

func memorySource(data []byte) *source {
	return &source{data: bytes.NewReader(data), size: int64(len(data))}
}

// readEveryWay reads the first channels as samples, as bare values and as edges.
func readEveryWay(t *testing.T, file []byte) {
	r, err := open("file", memorySource(file), Options{})
	if err != nil {
		return
	}
	defer r.Close()
	for i := range min(len(r.Channels()), 3) {
		for _, s := range []Selection{{Channel: i}, {Channel: i, Untimed: true}, {Channel: i, Edges: true}} {
			streams, err := r.Streams(s)
			for total := 0; err == nil; {
				var b Block
				if b, err = streams[0].Next(); err == nil {
					checkBlock(t, b)
					if total += b.Len(); b.Len() == 0 || total > 2000*len(file) {
						t.Fatalf("a block of %d samples makes %d from %d bytes", b.Len(), total, len(file))
					}
				}
			}
		}
	}
	if table, err := r.table(); err == nil {
		for row := range table.Len() {
			for column := range table.Channels() {
				if v, _ := table.Number(row, column); math.IsInf(v, 0) {
					t.Fatalf("%q is infinite", table.Text(row, column))
				}
			}
		}
	}
}

func FuzzDelimited(f *testing.F) {
	for _, v := range textVariants {
		f.Add([]byte(v.file))
	}
	for _, v := range loggerVariants {
		f.Add([]byte(v.file))
	}
	f.Add([]byte(mergedTable(100e3, [2]int{5000, 20e3}, [2]int{0, 1300}, nil)))
	f.Add([]byte(specimens))
	f.Add(stampedRows(40, 'f', 3, func(i int) float64 { return float64(i+i/30) / 600 }))
	f.Fuzz(readEveryWay)
}

func FuzzCatman(f *testing.F) {
	f.Add([]byte(catmanFile))
	f.Fuzz(readEveryWay)
}

func FuzzLVM(f *testing.F) {
	for _, file := range lvmVariants {
		f.Add([]byte(file))
	}
	f.Fuzz(readEveryWay)
}

func FuzzUFF(f *testing.F) {
	for _, file := range uffVariants {
		f.Add([]byte(file))
	}
	f.Fuzz(readEveryWay)
}

func FuzzTDMS(f *testing.F) {
	for _, file := range tdmsVariants {
		f.Add(file)
	}
	f.Fuzz(readEveryWay)
}

func FuzzMAT(f *testing.F) {
	for name := range matVariants {
		f.Add(matFixture(f, name))
	}
	f.Add(matFile(big, matVector(big, "x", 3, 3, pack(big, []int16{1, -2, 300}))))
	f.Fuzz(readEveryWay)
}

func FuzzWAV(f *testing.F) {
	for _, w := range wavVariants {
		w.channels = 2
		f.Add(w.bytes())
	}
	f.Fuzz(readEveryWay)
}

func FuzzPayload(f *testing.F) {
	formats := []PayloadFormat{torqueMetric, {Encoding: Binary, Edges: true}, {Encoding: Sparkplug, Alias: new(uint64(5)), SampleType: "int16", Edges: true}}
	for _, c := range gatewayCases {
		formats = append(formats, c.format)
		f.Add([]byte(c.payload), c.format.ValuePath)
	}
	for _, c := range sparkplugCases {
		f.Add(sparkplugPayload(c.metrics...), "")
	}
	f.Fuzz(func(t *testing.T, payload []byte, path string) {
		for _, format := range append(slices.Clip(formats), PayloadFormat{ValuePath: path, TimeReceived: true, RateHz: 1}) {
			if d, err := NewDecoder(format); err == nil {
				if b, err := d.Decode(payload, t0); err == nil {
					checkBlock(t, b)
				}
			}
		}
	})
}
