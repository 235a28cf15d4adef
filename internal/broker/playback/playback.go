// Package playback publishes simulated or recorded messages at the pace at which a gateway would
// send them.
package playback

import (
	"context"
	"time"
)

// The length of a gateway's messages, and of those that are overdue.
const messageEvery, catchUpEvery = 200 * time.Millisecond, time.Second

// Message is what a gateway would publish.
type Message struct {
	Topic   string
	Payload []byte
}

// Publisher sends messages to a broker. *broker.Publisher is one.
type Publisher interface {
	Publish(ctx context.Context, topic string, payload []byte) error
	Flush(ctx context.Context) error
}

// Source makes messages, one stretch of its own time after another.
type Source interface {
	Messages(d time.Duration) []Message
	Done() bool
}

// Pace ties a source's time to the wall clock: time 0 falls at Start, and it runs Speed times as fast.
// With a Speed of 0 nothing waits.
type Pace struct {
	Start time.Time
	Speed float64
}

// until is the wait for a time of the source.
func (p Pace) until(elapsed time.Duration) time.Duration {
	if p.Speed == 0 {
		return 0
	}
	return time.Until(p.Start.Add(time.Duration(float64(elapsed) / p.Speed)))
}

// Publish sends each of the source's messages once its last sample is due, and returns how many it sent.
func Publish(ctx context.Context, to Publisher, source Source, pace Pace) (sent int, err error) {
	var elapsed time.Duration
	for !source.Done() {
		step := catchUpEvery
		if pace.until(elapsed+catchUpEvery) > 0 {
			step = messageEvery
			select {
			case <-ctx.Done():
			case <-time.After(pace.until(elapsed + step)):
			}
		}
		if elapsed += step; ctx.Err() != nil {
			return sent, ctx.Err()
		}
		for _, m := range source.Messages(step) {
			if err := to.Publish(ctx, m.Topic, m.Payload); err != nil {
				return sent, err
			}
			sent++
		}
	}
	return sent, to.Flush(ctx)
}
