package rig

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"log/slog"
	"sync"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/daemon"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// Epoch is when simulated data starts.
const Epoch = record.Time(1766311200 * time.Second)

// At is the time so many seconds into simulated data.
func At(seconds float64) record.Time { return Epoch.Add(time.Duration(seconds * 1e9)) }

// Patient is a vessel file's line for a test whose gateway may be starved of CPU, or stop for good.
const Patient = "alarms: {silence: 1h}\n"

// Simulate returns all the messages of a simulated run that starts at Epoch, in blocks of 200 ms.
func Simulate(t testing.TB, v *config.Vessel, o sim.Options) (messages []sim.Message) {
	t.Helper()
	o.StartNs += int64(Epoch)
	ship, err := sim.New(v, o)
	if err != nil {
		t.Fatal(err)
	}
	for !ship.Done() {
		messages = append(messages, ship.Messages(200*time.Millisecond)...)
	}
	return messages
}

func (d *Daemon) brokerOptions() broker.Options {
	o, err := daemon.Gateway(d.Vessel)
	if err != nil {
		d.t.Fatal(err)
	}
	return o
}

// Dial connects a publisher to the daemon's broker. Like a gateway it tries again, since a full disk
// restarts the embedded one.
func (d *Daemon) Dial() *broker.Publisher {
	d.t.Helper()
	var p *broker.Publisher
	testenv.Eventually(d.t, "the broker to take a gateway", func() bool {
		var err error
		p, err = broker.Dial(d.t.Context(), d.brokerOptions())
		return err == nil
	})
	d.t.Cleanup(p.Close)
	return p
}

// Send publishes messages, pausing after each, and waits until the broker has confirmed them.
func Send(ctx context.Context, p *broker.Publisher, messages []sim.Message, pause time.Duration) error {
	for _, m := range messages {
		if err := p.Publish(ctx, m.Topic, m.Payload); err != nil {
			return err
		}
		time.Sleep(pause)
	}
	return p.Flush(ctx)
}

// Publish is Send at full speed, on a new connection.
func (d *Daemon) Publish(messages ...sim.Message) {
	d.t.Helper()
	if err := Send(d.t.Context(), d.Dial(), messages, 0); err != nil {
		d.t.Fatal(err)
	}
}

// Stream is a gateway that works in real time. Each tenth of a second, it publishes the messages for the
// tenth that began at a time in Unix seconds. It goes on until the test ends, or until stop is called.
func (d *Daemon) Stream(tenth func(startS float64) []sim.Message) (stop func()) {
	const span = 100 * time.Millisecond
	p := d.Dial()
	ctx, cancel := context.WithCancel(d.t.Context())
	var sending sync.WaitGroup
	sending.Go(func() {
		for start := time.Now().Truncate(span); ctx.Err() == nil; start = start.Add(span) {
			time.Sleep(time.Until(start.Add(span)))
			if err := Send(ctx, p, tenth(float64(start.UnixMilli())/1e3), 0); err != nil && ctx.Err() == nil {
				d.t.Errorf("the gateway: %v", err)
			}
		}
	})
	stop = func() { cancel(); sending.Wait() }
	d.t.Cleanup(stop)
	return stop
}

// Block is a message with a tenth of a second of a signal at 500 Hz, under a key. The signal gets the time in Unix seconds.
func Block(topic, key string, startS float64, signal func(s float64) float64) sim.Message {
	const rateHz = 500
	values := make([]float64, rateHz/10)
	for i := range values {
		values[i] = signal(startS + float64(i)/rateHz)
	}
	list, _ := json.Marshal(values) // The tests' signals are finite.
	return sim.Message{Topic: topic, Payload: fmt.Appendf(nil, `{"t": %.1f, "rate_hz": %d, %q: %s}`, startS, rateHz, key, list)}
}

// Level is a signal that stays at one value.
func Level(value float64) func(float64) float64 { return func(float64) float64 { return value } }

// AwaitRaw polls until the raw log holds every one of the messages.
func (d *Daemon) AwaitRaw(messages []sim.Message) {
	d.t.Helper()
	missing := map[[sha256.Size]byte]bool{}
	for _, m := range messages {
		missing[sha256.Sum256(m.Payload)] = true
	}
	testenv.Eventually(d.t, "every message to be in the raw log", func() bool {
		d.Read(func(s *store.Store) error {
			return s.Entries(d.t.Context(), func(e store.Entry) error {
				for _, m := range e.Messages {
					delete(missing, sha256.Sum256(m.Payload))
				}
				return nil
			})
		})
		return len(missing) == 0
	})
}

// Listener is the ship's alarm system.
type Listener struct {
	t          testing.TB
	subscriber *mqtt.Subscriber
}

// Listen subscribes to a filter under the daemon's state prefix.
func (d *Daemon) Listen(filter string) *Listener {
	d.t.Helper()
	s := mqtt.NewSubscriber(mqtt.Options(d.brokerOptions()), []string{d.Vessel.MQTT.StatePrefix + "/" + filter}, slog.New(slog.DiscardHandler))
	go s.Run(d.t.Context())
	testenv.Eventually(d.t, "the listener's subscription", func() bool { return s.Status().Connected })
	return &Listener{d.t, s}
}

// Next returns the next message's payload.
func (l *Listener) Next() []byte {
	l.t.Helper()
	select {
	case m := <-l.subscriber.Messages():
		m.Ack()
		return m.Payload
	case <-time.After(testenv.Patience):
		l.t.Fatal("nothing was announced")
		return nil
	}
}

// AwaitAlarm reads on until an alarm is announced as active, or as not.
func (l *Listener) AwaitAlarm(active bool) {
	l.t.Helper()
	for {
		var a record.Alarm
		if err := json.Unmarshal(l.Next(), &a); err != nil {
			l.t.Fatal(err)
		}
		if a.Active == active {
			return
		}
	}
}
