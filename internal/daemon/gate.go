package daemon

import (
	"cmp"
	"errors"
	"log/slog"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/format/edgenode"
)

// These limits are the project's choice.
const (
	burstS = 10 // how many seconds' worth of messages may come at once
	// After each connection a topic may deliver this many as fast as it can: the broker's backlog.
	backlogMessages = 10_000_000
	// A topic has caught up when it has kept to its rate for this long.
	calmFor = 5 * time.Second
)

// gate refuses messages for their topic, size or rate, before they cost any work or space.
type gate struct {
	log       *slog.Logger
	ownPrefix string
	maxBytes  int
	perSecond float64
	topics    map[string]*allowance
	refilled  time.Time
	complain  rate.Sometimes
	mention   rate.Sometimes

	messages, ignored, oversize, overRate atomic.Int64
}

// allowance is a token bucket that spills only while its topic is calm. So the backlog of any
// outage passes, however fast it is delivered, and a flood does not.
type allowance struct {
	tokens float64
	taken  float64 // since the last refill
	calm   time.Duration
}

func newGate(c *config.MQTT, log *slog.Logger) *gate {
	return &gate{
		log: log, ownPrefix: c.StatePrefix + "/", maxBytes: c.MaxMessageKiB << 10, perSecond: float64(c.MaxMessagesPerS),
		refilled: time.Now(), complain: rate.Sometimes{First: 3, Interval: 10 * time.Second},
		mention: rate.Sometimes{First: 5, Interval: time.Hour},
	}
}

func (g *gate) setTopics(topics []string) {
	before := g.topics
	g.topics = map[string]*allowance{}
	for _, topic := range topics {
		if g.topics[topic] = before[topic]; before[topic] == nil {
			g.topics[topic] = &allowance{tokens: backlogMessages}
		}
	}
}

// The reasons for which the gate refuses a message.
var (
	errOwnTopic     = errors.New("the daemon published it")
	errUnknownTopic = errors.New("the vessel file does not name its topic")
	errOversize     = errors.New("the message is larger than mqtt.max_message_kib")
	errOverRate     = errors.New("there are more messages than mqtt.max_messages_per_s")
)

// allowanceOf returns nil for a topic that the vessel file does not name.
func (g *gate) allowanceOf(topic string) *allowance {
	return cmp.Or(g.topics[topic], g.topics[edgenode.FilterOf(topic)])
}

// admit returns nil for a message that may pass.
func (g *gate) admit(topic string, bytes int) error {
	a := g.allowanceOf(topic)
	if a == nil && strings.HasPrefix(topic, g.ownPrefix) {
		return errOwnTopic // the embedded broker echoes the alarm states
	}
	g.messages.Add(1)
	if a == nil {
		g.ignored.Add(1)
		g.mention.Do(func() {
			g.log.Info("ignoring a topic that the vessel file does not name", "topic", topic[:min(len(topic), 200)])
		})
		return errUnknownTopic
	}
	a.taken++
	switch {
	case bytes > g.maxBytes:
		count := g.oversize.Add(1)
		g.complain.Do(func() {
			g.log.Warn("message over mqtt.max_message_kib", "topic", topic, "bytes", bytes, "refused", count)
		})
		return errOversize
	case a.tokens < 1:
		count := g.overRate.Add(1)
		g.complain.Do(func() { g.log.Warn("messages over mqtt.max_messages_per_s", "topic", topic, "refused", count) })
		return errOverRate
	}
	a.tokens--
	return nil
}

func (g *gate) refill(now time.Time, connected bool) {
	elapsed := now.Sub(g.refilled)
	earned := g.perSecond * elapsed.Seconds()
	g.refilled = now
	for _, a := range g.topics {
		if a.calm += min(elapsed, longestTick); a.taken > earned || elapsed > longestTick {
			a.calm = 0
		}
		a.tokens, a.taken = a.tokens+earned, 0
		switch {
		case !connected:
			*a = allowance{tokens: backlogMessages}
		case a.calm >= calmFor:
			a.tokens = min(a.tokens, burstS*g.perSecond)
		}
	}
}
