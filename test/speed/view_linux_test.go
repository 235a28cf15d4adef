package speed_test

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

const (
	hourS       = 3600
	sixthMPa    = 20
	mostZoom    = 200 * time.Millisecond
	mostViewMiB = 200
)

// hourOfSweep yields a simulated sweep from 35 % to 105 % of a rated speed, with a constant order 6.
func hourOfSweep(ratedRPM float64) func(yield func(s, stressMPa, rpm float64)) {
	return func(yield func(s, stressMPa, rpm float64)) {
		noise := rand.New(rand.NewPCG(1, 1))
		for i := range rateHz * hourS {
			s := float64(i) / rateHz
			share, turns := 0.35+0.7*s/hourS, ratedRPM/60*(0.35*s+0.35*s*s/hourS)
			yield(s, 40*share*share+sixthMPa*math.Sin(12*math.Pi*turns)+0.3*noise.NormFloat64(), ratedRPM*share)
		}
	}
}

// BenchmarkView times zooms of every depth in an hour at 5 kHz, each with all that the page draws. A fast engine
// is the harder case, because its hour has more windows.
func BenchmarkView(b *testing.B) {
	for _, engine := range []struct {
		name     string
		ratedRPM float64
		strokes  int
	}{{"100rpm", 100, 2}, {"1800rpm", 1800, 4}} {
		b.Run(engine.name, func(b *testing.B) {
			dir, address := b.TempDir(), testenv.FreeAddr(b)
			config := testenv.WriteFile(b, dir, "vessel.yaml", strings.NewReplacer("STRESS", "1", "SPEED", "2",
				"rated_rpm: 100", fmt.Sprint("rated_rpm: ", engine.ratedRPM), "strokes: 2", fmt.Sprint("strokes: ", engine.strokes)).Replace(vessel))
			file, err := os.Create(filepath.Join(dir, "hour.wav"))
			if err != nil {
				b.Fatal(err)
			}
			w := bufio.NewWriter(file)
			writeWAVOf(w, hourS, hourOfSweep(engine.ratedRPM))
			if err := errors.Join(w.Flush(), file.Close()); err != nil {
				b.Fatal(err)
			}
			binary := testenv.Binary(b)
			began := time.Now()
			view := testenv.StartProcess(b, exec.Command(binary, "view", "-c", config, file.Name(), "--http", address))
			testenv.Eventually(b, "view to open", func() bool { return strings.Contains(view.Output(), address) })
			b.ReportMetric(time.Since(began).Seconds(), "start-s")

			var took []time.Duration
			var mostCPU time.Duration
			random := rand.New(rand.NewPCG(2, 2))
			for spanS := float64(hourS); spanS > 0.002; spanS /= 1.25 {
				for _, band := range []string{"orders", "whole"} {
					fromS, before := (hourS-spanS)*random.Float64(), cpuTime(b, view.PID())
					took = append(took, timeZoom(b, address, fromS, fromS+spanS, band))
					mostCPU = max(mostCPU, cpuTime(b, view.PID())-before)
				}
			}
			slices.Sort(took)
			slowest, mib := took[len(took)-1], peakMiB(b, view.PID())
			b.ReportMetric(took[len(took)/2].Seconds()*1000, "median-ms")
			b.ReportMetric(slowest.Seconds()*1000, "slowest-ms")
			b.ReportMetric(mostCPU.Seconds()*1000, "most-cpu-ms")
			b.ReportMetric(mib, "MiB")
			b.ReportMetric(temporaryMiB(view.PID()), "file-MiB")
			if slowest > mostZoom || mib > mostViewMiB {
				b.Errorf("the slowest of %d zooms took %v, with at most %v of CPU time, in %.0f MiB; the targets are %v and %d MiB",
					len(took), slowest, mostCPU, mib, mostZoom, mostViewMiB)
			}
		})
	}
}

// timeZoom also checks the answer, so that an empty one cannot pass for a quick one.
func timeZoom(b *testing.B, address string, fromS, toS float64, band string) time.Duration {
	began := time.Now()
	response, err := http.Get(fmt.Sprintf("http://%s/local/zoom?shaft=main&channel=line&columns=1250&from_s=%g&to_s=%g&band=%s", address, fromS, toS, band))
	if err != nil {
		b.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	took := time.Since(began)
	var zoom struct {
		Wave        struct{ High []float64 }
		Spectrogram struct{ Levels []byte }
		InOrders    struct {
			Peaks []struct{ At, Amplitude float64 }
		} `json:"in_orders"`
	}
	if err := errors.Join(err, json.Unmarshal(text, &zoom)); err != nil {
		b.Fatal(err)
	}
	peaks := zoom.InOrders.Peaks
	if len(zoom.Wave.High) == 0 || len(zoom.Spectrogram.Levels) == 0 || len(peaks) == 0 || math.Abs(peaks[0].At-6) > 0.02 || math.Abs(peaks[0].Amplitude/sixthMPa-1) > 0.02 {
		b.Fatalf("from %g to %g s: the peaks are %v, in %.200s", fromS, toS, peaks, text)
	}
	return took
}

// peakMiB returns the most memory that a running process has had resident.
func peakMiB(b *testing.B, pid int) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kib float64
	if _, errScan := fmt.Sscan(line, &kib); err != nil || errScan != nil {
		b.Fatal(err, errScan)
	}
	return kib / 1024
}

// cpuTime is what a process's threads have used so far. Unlike the time on the clock, it hardly depends on other programs.
func cpuTime(b *testing.B, pid int) (sum time.Duration) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))
	for _, thread := range threads {
		var ns int64
		text, err := os.ReadFile(thread)
		if _, errScan := fmt.Sscan(string(text), &ns); err != nil || errScan != nil {
			b.Fatal(err, errScan)
		}
		sum += time.Duration(ns)
	}
	return sum
}

// temporaryMiB returns the size of the file in which view keeps the samples.
func temporaryMiB(pid int) (mib float64) {
	open, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", pid))
	for _, descriptor := range open {
		name, _ := os.Readlink(descriptor)
		if info, err := os.Stat(descriptor); err == nil && strings.Contains(name, "shaftwatch-view-") {
			mib += float64(info.Size()) / (1 << 20)
		}
	}
	return mib
}
