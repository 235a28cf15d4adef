package ingest

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"testing"
	"time"
)

// trial is a simulated recording of time, stress and speed at 1 kHz.
func trial(rows int, appendTime func(dst []byte, row int) []byte) []byte {
	text := []byte("time,stress,rpm\n")
	for i := range rows {
		text = append(appendTime(text, i), ',')
		text = append(strconv.AppendFloat(text, 20*math.Sin(float64(i)/16)+5, 'f', 4, 64), ',')
		text = append(strconv.AppendFloat(text, 60+float64(i%40000)/1000, 'f', 3, 64), '\n')
	}
	return text
}

// fullPrecision is a recording as NumPy saves one by default.
func fullPrecision(rows int) []byte {
	text := []byte("time,stress,rpm\n")
	for i := range rows {
		text = fmt.Appendf(text, "%.18e,%.18e,%.18e\n", float64(i)/1000, 20*math.Sin(float64(i)/16), 60+float64(i)/1e5)
	}
	return text
}

func inSeconds(dst []byte, row int) []byte {
	return strconv.AppendFloat(dst, float64(row)/1000, 'f', 3, 64)
}

func asDates(dst []byte, row int) []byte {
	return time.Unix(0, t0+int64(row)*1e6).UTC().AppendFormat(dst, "2006-01-02 15:04:05.000")
}

// drain reads the file's last two channels in step, calling each after every pair of blocks.
func drain(t testing.TB, file []byte, each func()) (samples int) {
	r, err := open("file", memorySource(file), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	last := len(r.Channels()) - 1
	streams, err := r.Streams(Selection{Channel: max(last-1, 0)}, Selection{Channel: last})
	for err == nil {
		var b Block
		for _, s := range streams {
			b, err = s.Next()
		}
		samples += b.Len()
		each()
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	return samples
}

func BenchmarkRead(b *testing.B) {
	const rows = 1_000_000
	frames := make([]float32, 2*rows)
	for name, file := range map[string]func() []byte{
		"csv":         func() []byte { return trial(rows, inSeconds) },
		"csv dates":   func() []byte { return trial(rows, asDates) },
		"csv long":    func() []byte { return fullPrecision(rows) },
		"csv gzip":    func() []byte { return gzipped(trial(rows, inSeconds)) },
		"wav float32": func() []byte { return wavFile{tag: 3, channels: 2, bits: 32, data: pack(little, frames)}.bytes() },
		"wav int16":   func() []byte { return wavFile{tag: 1, channels: 2, bits: 16, data: make([]byte, 4*rows)}.bytes() },
	} {
		b.Run(name, func(b *testing.B) {
			file := file()
			b.SetBytes(int64(len(file)))
			b.ReportAllocs()
			for b.Loop() {
				if got := drain(b, file, func() {}); got != rows {
					b.Fatalf("read %d rows", got)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/rows, "ns/row")
		})
	}
}

func BenchmarkDecode(b *testing.B) {
	block := Block{StartNs: t0, RateHz: 1000, Values: make([]float64, 1000)}
	for i := range block.Values {
		block.Values[i] = math.Round(2e4*math.Sin(float64(i)/16)) / 1e3
	}
	for encoding, payload := range map[Encoding][]byte{JSON: AppendJSON(nil, block), Binary: AppendBinary(nil, block)} {
		b.Run(string(encoding), func(b *testing.B) {
			d, _ := NewDecoder(PayloadFormat{Encoding: encoding})
			b.ReportAllocs()
			for b.Loop() {
				if _, err := d.Decode(payload, t0); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
