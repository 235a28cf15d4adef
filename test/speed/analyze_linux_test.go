// Package speed_test times analyze beside the NumPy and SciPy script that an engineer would write, and view on a long recording.
package speed_test

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

const (
	rateHz  = 5000
	seconds = 30 * 60
	runs    = 15
	vessel  = `shafts:
  - id: main
    rated_rpm: 100
    engine: {strokes: 2, cylinders: 6}
    propeller: {blades: 4}
    barred_ranges: [{from_rpm: 48, to_rpm: 58}]
    speed: {kind: rpm, column: SPEED}
    sections:
      - {id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450,
         material: {steel: carbon, tensile_mpa: 600}, sensor: {unit: MPa, column: STRESS}}
`
)

// sweep yields a simulated trial from 35 to 105 rpm, with order 6 resonant at 53 rpm.
func sweep(yield func(s, stressMPa, rpm float64)) {
	noise := rand.New(rand.NewPCG(1, 1))
	for i := range rateHz * seconds {
		s := float64(i) / rateHz
		rpm, theta := 35+70*s/seconds, 2*math.Pi*(35*s+35*s*s/seconds)/60
		ratio := rpm / 53
		sixth := 6 / math.Hypot(1-ratio*ratio, 0.07*ratio)
		yield(s, 0.004*rpm*rpm+sixth*math.Sin(6*theta)+2*math.Sin(4*theta)+math.Sin(12*theta)+0.3*noise.NormFloat64(), rpm)
	}
}

func writeCSV(w *bufio.Writer) {
	w.WriteString("time,stress,rpm\n")
	sweep(func(s, stressMPa, rpm float64) {
		row := append(strconv.AppendFloat(w.AvailableBuffer(), s, 'f', 4, 64), ',')
		row = append(strconv.AppendFloat(row, stressMPa, 'f', 4, 64), ',')
		w.Write(append(strconv.AppendFloat(row, rpm, 'f', 4, 64), '\n'))
	})
}

func writeWAV(w *bufio.Writer) { writeWAVOf(w, seconds, sweep) }

func writeWAVOf(w *bufio.Writer, seconds uint32, samples func(yield func(s, stressMPa, rpm float64))) {
	size := 8 * rateHz * seconds
	words := func(values ...uint32) {
		for _, v := range values {
			w.Write(binary.LittleEndian.AppendUint32(w.AvailableBuffer(), v))
		}
	}
	w.WriteString("RIFF")
	words(36 + size)
	w.WriteString("WAVEfmt ")
	words(16, 3|2<<16, rateHz, 8*rateHz, 8|32<<16) // float, two channels
	w.WriteString("data")
	words(size)
	samples(func(_, stressMPa, rpm float64) {
		words(math.Float32bits(float32(stressMPa)), math.Float32bits(float32(rpm)))
	})
}

// cost is what each run of a program took.
type cost struct {
	wallS, cpuS []float64
	peakMiB     float64
}

// measure runs a command, adds what it took, and returns its output.
func (c *cost) measure(b *testing.B, name string, args ...string) []byte {
	cmd, began := exec.Command(name, args...), time.Now()
	out, err := cmd.Output()
	c.wallS = append(c.wallS, time.Since(began).Seconds())
	if err != nil {
		b.Fatalf("%s: %v\n%.500s", name, err, out)
	}
	state := cmd.ProcessState
	c.cpuS = append(c.cpuS, (state.UserTime() + state.SystemTime()).Seconds())
	c.peakMiB = max(c.peakMiB, float64(state.SysUsage().(*syscall.Rusage).Maxrss)/1024)
	return out
}

func (c *cost) report(b *testing.B, prefix string) {
	b.ReportMetric(middle(c.wallS), prefix+"s")
	b.ReportMetric(middle(c.cpuS), prefix+"cpu-s")
	b.ReportMetric(c.peakMiB, prefix+"MiB")
}

func middle(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// BenchmarkAnalyze reports the medians of alternating runs on 30 minutes at 5 kHz.
func BenchmarkAnalyze(b *testing.B) {
	baseline, binary := testenv.Shared(b, "baseline/orders.py"), testenv.Binary(b)
	for _, format := range []struct {
		name, stress, speed string
		write               func(*bufio.Writer)
	}{{"wav", "1", "2", writeWAV}, {"csv", "stress", "rpm", writeCSV}} {
		b.Run(format.name, func(b *testing.B) {
			dir := b.TempDir()
			config := testenv.WriteFile(b, dir, "vessel.yaml", strings.NewReplacer("STRESS", format.stress, "SPEED", format.speed).Replace(vessel))
			file, err := os.Create(filepath.Join(dir, "trial."+format.name))
			if err != nil {
				b.Fatal(err)
			}
			w := bufio.NewWriter(file)
			format.write(w)
			// The sync keeps the system from writing the file out during the first runs.
			if err := errors.Join(w.Flush(), file.Sync(), file.Close()); err != nil {
				b.Fatal(err)
			}
			var ours, theirs cost
			for range runs {
				checkPeak(b, ours.measure(b, binary, "analyze", "--json", "-c", config, file.Name()))
				theirs.measure(b, "/usr/bin/python3", baseline, file.Name())
			}
			b.ReportMetric(0, "ns/op")
			ours.report(b, "")
			theirs.report(b, "baseline-")
			b.ReportMetric(middle(theirs.wallS)/middle(ours.wallS), "times-as-fast")
		})
	}
}

// checkPeak makes sure that the work was done: the resonance peaks at 6/0.07 MPa.
func checkPeak(b *testing.B, out []byte) {
	var result struct {
		Shafts []struct {
			Sections []struct {
				Windows []struct{ Orders map[string]float64 }
			}
		}
	}
	if err := json.Unmarshal(out, &result); err != nil {
		b.Fatal(err)
	}
	peakMPa := 0.0
	for _, w := range result.Shafts[0].Sections[0].Windows {
		peakMPa = max(peakMPa, w.Orders["6"])
	}
	if math.Abs(peakMPa*0.07/6-1) > 0.005 {
		b.Fatalf("order 6 peaks at %g MPa", peakMPa)
	}
}
