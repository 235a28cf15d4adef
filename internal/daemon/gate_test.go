package daemon

import (
	"log/slog"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
)

func TestTheRateLimitPassesBacklogsAndStopsFloods(t *testing.T) {
	g := newGate(&config.MQTT{StatePrefix: "own", MaxMessageKiB: 1, MaxMessagesPerS: 100}, slog.New(slog.DiscardHandler))
	g.setTopics([]string{"a", "b"})
	pass := func(ticks int, each time.Duration, connected bool) {
		for range ticks {
			g.refill(g.refilled.Add(each), connected)
		}
	}
	expect := func(what, topic string, offered, want int) {
		t.Helper()
		got := 0
		for range offered {
			if g.admit(topic, 1024) == nil {
				got++
			}
		}
		if got != want {
			t.Errorf("%s: %d of %d pass, want %d", what, got, offered, want)
		}
	}
	for range 30 {
		expect("the backlog at the start", "a", 5000, 5000)
		pass(1, tick, true)
	}
	pass(20, tick, true)
	expect("a burst", "a", 5000, 1000)
	pass(4, tick, true)
	expect("a flood", "a", 5000, 100)
	expect("another topic", "b", 10, 10)
	pass(20, tick, true)
	pass(1, time.Minute, true)
	pass(2, tick, true)
	expect("what queued during a pause", "b", 6000, 6000)
	pass(1, tick, false)
	expect("the backlog after a reconnection", "a", 50000, 50000)

	if g.admit("a", 1025) == nil || g.admit("c", 1) == nil || g.admit("own/status", 1) == nil || g.oversize.Load() != 1 || g.ignored.Load() != 1 || g.overRate.Load() != 8900 {
		t.Errorf("oversize %d, ignored %d, over the rate %d", g.oversize.Load(), g.ignored.Load(), g.overRate.Load())
	}
}
