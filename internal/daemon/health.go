package daemon

import (
	"fmt"
	"runtime"
	"runtime/metrics"
	"sync/atomic"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// stalledAfter allows for a slow disk, and is well within the watchdog of the shipped unit.
const stalledAfter = 20 * time.Second

// pulse is when a goroutine last came round its loop, on the monotonic clock.
type pulse struct{ last atomic.Pointer[time.Time] }

func (p *pulse) beat() { p.last.Store(new(time.Now())) }

// silence is the time since then, for the more silent of the monitor loop and the store writer.
func (d *Daemon) silence() (longest time.Duration) {
	for _, p := range []*pulse{&d.monitorLoop.pulse, &d.storeWriter.pulse} {
		longest = max(longest, time.Since(*p.last.Load()))
	}
	return longest
}

// Pulse returns the uptime at which Live was last brought up to date, and how long ago that was.
func (d *Daemon) Pulse() (uptime, age time.Duration) {
	last := *d.monitorLoop.pulse.last.Load()
	return last.Sub(d.started), time.Since(last)
}

// Health reports the daemon's own state. It never waits for the pipeline.
func (d *Daemon) Health() record.Health {
	g, kept := d.monitorLoop.gate, d.storeWriter.status()
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(heap)
	h := record.Health{
		Time: d.now(), UptimeS: time.Since(d.started).Seconds(), Stalled: d.silence() > stalledAfter,
		Messages: g.messages.Load(), Rejects: d.monitorLoop.rejects.Load(), Oversize: g.oversize.Load(),
		OverRate: g.overRate.Load(), Ignored: g.ignored.Load(), Queued: int64(len(d.link.subscriber.Messages())),
		Broker: d.link.health(),
		Storage: record.StorageHealth{
			UsedBytes: kept.storage.UsedBytes, RawBytes: kept.storage.RawBytes, LimitBytes: d.Vessel().Storage.MaxSizeMiB << 20,
			FreeBytes: kept.storage.FreeBytes, Unstored: kept.storage.unstored, Problem: kept.storage.problem,
		},
		Targets:   []record.TargetHealth{},
		HeapBytes: int64(heap[0].Value.Uint64()), Goroutines: int64(runtime.NumGoroutine()),
	}
	for _, s := range d.Live().Signals {
		h.Duplicates, h.Gaps = h.Duplicates+s.Duplicates, h.Gaps+s.Gaps
	}
	for _, t := range kept.targets {
		h.Targets = append(h.Targets, t.TargetHealth)
	}
	h.Problems = d.problems(h, kept)
	return h
}

func (d *Daemon) problems(h record.Health, kept writerStatus) []string {
	list := append([]string{}, d.startProblems...)
	if h.Stalled {
		list = append(list, "The pipeline has stalled.")
	}
	if h.Broker.Problem != "" {
		list = append(list, "Broker: "+h.Broker.Problem+".")
	} else if h.Broker.AnnounceProblem != "" {
		list = append(list, "The alarms are not being published on MQTT: "+h.Broker.AnnounceProblem+".")
	}
	list = append(list, d.link.birthProblems()...)
	causes := []*record.Cause{kept.storage.low(d.Vessel().Storage, false), kept.storage.damaged()}
	for _, t := range kept.targets {
		causes = append(causes, t.unreachable(time.Now()), t.refused())
	}
	for _, c := range causes {
		if c != nil {
			list = append(list, c.Message+".")
		}
	}
	if faults := d.monitorLoop.faults.Load(); faults > 0 {
		list = append(list, fmt.Sprintf("The monitor failed on some input and was rebuilt (%d times). The log has the details.", faults))
	}
	if problem := d.reloadProblem.Load(); problem != nil {
		list = append(list, *problem)
	}
	return list
}
