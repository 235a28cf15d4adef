//go:build unix

package trial

import (
	"io"
	"os"
	"runtime"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/report"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/store/history"
)

func succeed(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// cpuOf returns the CPU time that the process spends on f.
func cpuOf(b *testing.B, f func()) time.Duration {
	var before, after syscall.Rusage
	succeed(b, syscall.Getrusage(syscall.RUSAGE_SELF, &before))
	f()
	succeed(b, syscall.Getrusage(syscall.RUSAGE_SELF, &after))
	return time.Duration(after.Utime.Nano() + after.Stime.Nano() - before.Utime.Nano() - before.Stime.Nano())
}

// hourAtSea starts the shaft, runs it at 95 rpm in waves, and stops it. A steady speed would pack better than a ship's does.
func hourAtSea(b *testing.B, v *config.Vessel) (hour []sim.Output) {
	programme := sim.From(0).Hold(10).Ramp(40, 20).Ramp(65, 20).Ramp(95, 100).Hold(3260).Ramp(65, 100).Ramp(40, 20).Ramp(0, 20).Hold(50)
	ship, err := sim.New(v, sim.Options{Programme: programme, StartNs: int64(at(0)), RateHz: 200, NoiseMPa: 0.2, Physics: &sim.Physics{Waves: 0.1}})
	succeed(b, err)
	for !ship.Done() {
		for _, out := range ship.Next(5 * time.Second) {
			out.Block.Values, out.Block.TimesNs = slices.Clone(out.Block.Values), slices.Clone(out.Block.TimesNs)
			hour = append(hour, out)
		}
	}
	return hour
}

// sailHours stores what a daemon would of so many hours, but for the raw log, and returns the store's size after each.
func sailHours(b *testing.B, v *config.Vessel, s *store.Store, hours int) (usage []store.Usage) {
	m, err := monitor.New(v, monitor.Options{})
	succeed(b, err)
	queues, err := s.SetTargets([]string{"shore"})
	succeed(b, err)
	hour := hourAtSea(b, v)
	for h := range hours {
		for _, out := range hour {
			block, shiftNs := out.Block, int64(h)*int64(time.Hour)
			block.StartNs, block.Values, block.TimesNs = block.StartNs+shiftNs, slices.Clone(block.Values), slices.Clone(block.TimesNs)
			for i := range block.TimesNs {
				block.TimesNs[i] += shiftNs
			}
			m.Push(slices.IndexFunc(m.Inputs(), func(in monitor.Input) bool { return in.ID == out.ID }), block)
		}
		records := m.Drain()
		for i := range 360 {
			second, noise := 3600*h+10*i, int64(i*i*7919%1000003)
			records = append(records, record.Health{
				Time: at(second) + record.Time(noise), UptimeS: float64(second) + float64(noise)/1e9, Messages: int64(10 * second), HeapBytes: 20 * noise,
				Storage: record.StorageHealth{UsedBytes: 4096 * noise, RawBytes: noise}, Targets: []record.TargetHealth{{ID: "shore", Written: int64(8 * second)}},
			})
		}
		slices.SortStableFunc(records, func(a, b record.Record) int { return int(a.Head().Time.Sub(b.Head().Time) / time.Millisecond) })
		succeed(b, s.Commit(store.Batch{Records: records}))
		for more := true; more; {
			lines, done, err := queues[0].Next(b.Context(), 8<<20)
			if succeed(b, err); len(lines) > 0 {
				done()
			}
			more = len(lines) > 0
		}
		u := store.Usage{Behind: true}
		for u.Behind {
			u, err = s.Trim()
			succeed(b, err)
		}
		usage = append(usage, u)
	}
	return usage
}

// BenchmarkKept stores 30 days of one section, or SHAFTWATCH_KEPT_DAYS, and measures their size, their report and the page's queries.
func BenchmarkKept(b *testing.B) {
	days, err := strconv.Atoi(os.Getenv("SHAFTWATCH_KEPT_DAYS"))
	if err != nil {
		days = 30
	}
	v := sim.Vessel()
	s, err := store.Open(b.TempDir(), store.Options{Vessel: "demo", Limits: store.Limits{MaxBytes: 10 << 30, RawBytes: 5 << 30}})
	succeed(b, err)
	b.Cleanup(s.Close)
	usage := sailHours(b, v, s, 24*days)
	half, end := usage[12*days-1], usage[24*days-1]
	b.ReportMetric(float64(end.UsedBytes-half.UsedBytes)/(1<<20)/(float64(days)/2), "all-MiB/day")
	b.ReportMetric(float64(end.FullBytes-half.FullBytes)/(1<<20)/(float64(days)/2), "full-MiB/day")

	var result *Result
	var reportS []float64
	for range 5 {
		runtime.GC()
		reportS = append(reportS, cpuOf(b, func() {
			result, err = BriefFromStore(b.Context(), v, s, 0, 0)
			succeed(b, err)
			defer result.Close()
			succeed(b, result.Document().Write(io.Discard, report.PDF, ""))
		}).Seconds())
	}
	slices.Sort(reportS)
	b.ReportMetric(reportS[len(reportS)/2], "report-cpu-s")
	section := result.Shafts[0].Sections[0]
	b.Logf("%s: %d cycles, the highest at %g MPa, the worst at %g %%", result.Verdict, section.Cycles, section.Highest.StressMPa, *section.Worst.PercentOfLimit)

	past, err := history.Open(b.Context(), s, v)
	succeed(b, err)
	for name, seconds := range map[string]int{"hour": 3600, "day": 86400, "all": 86400 * days} {
		const repeats = 5
		spent := cpuOf(b, func() {
			for range repeats {
				stored, err := past.Section(b.Context(), result.Shafts[0].ID, section.ID, at(0), at(seconds))
				succeed(b, err)
				_, _, err = stored.Thinned(b.Context(), 1000)
				succeed(b, err)
			}
		})
		b.ReportMetric(1000*spent.Seconds()/repeats, "query-"+name+"-cpu-ms")
	}
	b.ReportMetric(0, "ns/op")
}
