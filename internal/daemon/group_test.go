package daemon

import (
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// delivery is what became of a gateway's messages, on a simulated clock and a disk that takes no time.
type delivery struct {
	commits     int
	holdUps     int           // commits that a message in the broker was waiting for
	longestHold time.Duration // of a message in the broker
	longestWait time.Duration // of a step for its commit
}

// deliver sends a burst of messages at intervals, through a broker with a window.
func deliver(g group, window, burst int, every, until time.Duration) (d delivery) {
	var queued []time.Duration // when each message in the broker was published
	owed, start := 0, time.Unix(1e9, 0)
	for at := time.Duration(0); at < until; at += 50 * time.Millisecond {
		now := start.Add(at)
		commitIfDue := func() {
			if len(g.steps) == 0 || g.wait(now) > 0 {
				return
			}
			if len(queued) > 0 && queued[0] < at && now.After(g.heardAt) {
				d.holdUps++
			}
			d.commits, d.longestWait, owed = d.commits+1, max(d.longestWait, now.Sub(g.began)), 0
			g.take(now)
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
	const block = 200 * time.Millisecond
	d := deliver(group{longest: groupFor}, 1000, 2, block, time.Hour)
	if d.commits > 1200 || d.longestHold > 0 || d.longestWait > 7500*time.Millisecond+block {
		t.Errorf("with a wide window: %+v", d)
	}
	d = deliver(group{longest: time.Second, window: 256, windowGiven: true}, 256, 2, block, time.Hour)
	if d.commits > 3600 || d.longestHold > 0 || d.longestWait > time.Second {
		t.Errorf("with a known window: %+v", d)
	}
	d = deliver(group{longest: time.Second, window: 256, windowGiven: true}, 256, 100, block, time.Minute)
	if d.longestHold > 0 {
		t.Errorf("with a known window and many signals: %+v", d)
	}
}

func TestASmallWindowIsSeldomFilled(t *testing.T) {
	for _, window := range []int{1, 2, 3, 10, 20, 21, 28, 30, 31, 32, 100} {
		for _, burst := range []int{1, 2, 9} {
			// Probes begin after about 0, 10 and 50 s, and the next after 210 s.
			for _, believed := range []int{0, 256} { // A backlog can make the window seem wide.
				d := deliver(group{longest: groupFor, window: believed}, window, burst, 100*time.Millisecond, 3*time.Minute)
				if d.holdUps > 3 || d.longestHold > 400*time.Millisecond {
					t.Errorf("a window of %d, taken for %d, and bursts of %d: %+v", window, believed, burst, d)
				}
			}
		}
	}
}

func TestAPauseOfTheGatewayIsNotTakenForTheWindowForLong(t *testing.T) {
	g := group{longest: groupFor}
	g.filled(2, time.Unix(1e9, 0))
	// There are five commits a second until the next probe, after 10 s, and then one in 3 s.
	if d := deliver(g, 1000, 2, 200*time.Millisecond, 310*time.Second); d.commits > 50+100 {
		t.Errorf("%+v", d)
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
		"an alarm":           {step{acks: kept, records: []record.Record{record.Trend{}, record.Alarm{}}}, false},
		"a command":          {step{entry: &store.Entry{Commands: []record.Command{{}}}}, false},
		"a checkpoint":       {step{checkpoint: &store.Checkpoint{}}, false},
		"an awaited step":    {step{kept: make(chan struct{})}, false},
	} {
		g, now := group{longest: groupFor, window: 1000}, time.Now()
		g.add(step{acks: kept}, now)
		g.add(c.step, now)
		if waits := g.wait(now) > 0; waits != c.waits {
			t.Errorf("%s: waits is %v", name, waits)
		}
	}
}
