package daemon

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// delivery is what became of a gateway's messages, on a simulated clock and a disk that takes no time.
type delivery struct {
	commits     int
	longestHold time.Duration // of a message in the broker
	longestWait time.Duration // of a step for its commit
}

func groupWithin(window int) *group {
	g := &group{longest: groupFor, window: new(atomic.Int64)}
	g.window.Store(int64(window))
	return g
}

// deliver sends a burst of messages at intervals, through a broker with a window.
func deliver(window, burst int, every, until time.Duration) (d delivery) {
	g := groupWithin(window)
	var queued []time.Duration // when each message in the broker was published
	owed, start := 0, time.Unix(1e9, 0)
	for at := time.Duration(0); at < until; at += 50 * time.Millisecond {
		now := start.Add(at)
		commitIfDue := func() {
			if len(g.steps) == 0 || g.wait(now) > 0 {
				return
			}
			d.commits, d.longestWait, owed = d.commits+1, max(d.longestWait, now.Sub(g.began)), 0
			g.take()
		}
		for i := 0; i < burst && at%every == 0; i++ {
			queued = append(queued, at)
		}
		for commitIfDue(); len(queued) > 0 && owed < window; commitIfDue() {
			d.longestHold, queued, owed = max(d.longestHold, at-queued[0]), queued[1:], owed+1
			g.add(step{acks: []mqtt.Message{{Payload: make([]byte, 1500)}}}, now)
		}
	}
	return d
}

func TestStepsShareACommitAndHoldNoMessageBack(t *testing.T) {
	if d := deliver(1000, 2, 200*time.Millisecond, time.Hour); d.commits > 1200 || d.longestWait > groupFor {
		t.Errorf("with a wide window: %+v", d)
	}
	for _, window := range []int{1, 2, 3, 10, 20, 21, 32, 100, 1000} {
		for _, burst := range []int{1, 2, 9, 100} {
			if d := deliver(window, burst, 100*time.Millisecond, time.Minute); d.longestHold > 0 {
				t.Errorf("a window of %d, and bursts of %d: %+v", window, burst, d)
			}
		}
	}
}

func TestOnlyWhatCanComeAgainWaitsForACommit(t *testing.T) {
	kept := []mqtt.Message{{}}
	for name, c := range map[string]struct {
		step
		waits bool
	}{
		"a message":          {step{acks: kept, entry: &store.Entry{}}, true},
		"a trend":            {step{acks: kept, records: []record.Record{record.Trend{}}}, true},
		"a message at QoS 0": {step{acks: []mqtt.Message{{AtMostOnce: true}}}, false},
		"one without a time": {step{acks: kept, onArrival: true}, false},
		"an alarm":           {step{acks: kept, records: []record.Record{record.Trend{}, record.Alarm{}}}, false},
		"a command":          {step{entry: &store.Entry{Commands: []record.Command{{}}}}, false},
		"a checkpoint":       {step{checkpoint: &store.Checkpoint{}}, false},
		"an awaited step":    {step{kept: make(chan struct{})}, false},
	} {
		g, now := groupWithin(1000), time.Now()
		g.add(step{acks: kept}, now)
		g.add(c.step, now)
		if waits := g.wait(now) > 0; waits != c.waits {
			t.Errorf("%s: waits is %v", name, waits)
		}
	}
}
