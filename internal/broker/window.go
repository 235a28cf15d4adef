package broker

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/shaftwatch/shaftwatch/internal/broker/connection"
)

// These limits are the project's choice.
const (
	// The window is full once the probe has had no message for fullAfter or longer, while the subscriber had
	// missedMessages. Both connections get a message at nearly the same time.
	fullAfter      = 2 * time.Second
	missedMessages = 4
	// Repeats, and messages at QoS 0, show nothing of the window. The probe gives up after this many.
	mostOthers = 4096
)

// WindowProbe finds how many messages a broker sends before it waits for an acknowledgement. MQTT 3.1.1
// does not tell that window. The probe takes the subscriber's messages on a connection of its own, and
// acknowledges none. So the subscriber's own window never has to fill.
type WindowProbe struct {
	Options // with a client id of its own
	Topics  []string
	Enough  int // a wider window need not be known
	// Delivered counts the messages that the subscriber has had.
	Delivered func() int64
	// Reached is told each time that the window has proved to hold one more message.
	Reached func(window int)
}

// Run returns when the window is known, or if the connection fails.
func (w WindowProbe) Run(ctx context.Context) error {
	var held, others atomic.Int64
	c, err := w.Connect(ctx, func(p *paho.ClientOptions, c *connection.Conn) {
		p.SetAutoAckDisabled(true).SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) {
			if m.Qos() == 0 || m.Duplicate() {
				others.Add(1)
			} else if window := int(held.Add(1)); window <= w.Enough {
				w.Reached(window)
			}
			if held.Load() >= int64(w.Enough) || others.Load() >= mostOthers {
				c.End(errKnown)
			}
		})
	})
	if err != nil {
		return err
	}
	defer c.Close()
	filters := map[string]byte{}
	for _, topic := range w.Topics {
		filters[topic] = 1
	}
	err = c.Wait(c.SubscribeMultiple(filters, nil), w.AnswerTime())
	for had, delivered := int64(0), w.Delivered(); err == nil; {
		select {
		case <-c.Context.Done():
			err = context.Cause(c.Context)
		case <-time.After(fullAfter):
			if has := held.Load() + others.Load(); has > had {
				had, delivered = has, w.Delivered()
			} else if w.Delivered() >= delivered+missedMessages {
				return nil
			}
		}
	}
	if errors.Is(err, errKnown) {
		return nil
	}
	return err
}

var errKnown = errors.New("the window is known")
