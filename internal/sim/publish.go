package sim

import (
	"context"
	"time"
)

// messageEvery is the length of a gateway's messages.
const messageEvery = 200 * time.Millisecond

// Publisher sends messages to a broker. *broker.Publisher is one.
type Publisher interface {
	Publish(ctx context.Context, topic string, payload []byte) error
	Flush(ctx context.Context) error
}

// Source makes messages, a stretch of simulated time at a time.
type Source interface {
	Messages(d time.Duration) []Message
	Done() bool
}

// Pace ties simulated time to the wall clock: time 0 falls at Start, and it runs Speed times as fast.
// With a Speed of 0 nothing waits.
type Pace struct {
	Start time.Time
	Speed float64
}

// Publish sends each of the source's messages once its last sample is due, and returns how many it sent.
func Publish(ctx context.Context, to Publisher, source Source, pace Pace) (sent int, err error) {
	for elapsed := messageEvery; !source.Done(); elapsed += messageEvery {
		if pace.Speed > 0 {
			select {
			case <-ctx.Done():
			case <-time.After(time.Until(pace.Start.Add(time.Duration(float64(elapsed) / pace.Speed)))):
			}
		}
		if ctx.Err() != nil {
			return sent, ctx.Err()
		}
		for _, m := range source.Messages(messageEvery) {
			if err := to.Publish(ctx, m.Topic, m.Payload); err != nil {
				return sent, err
			}
			sent++
		}
	}
	return sent, to.Flush(ctx)
}
