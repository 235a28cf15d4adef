package load_test

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/daemon"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

// stream publishes blocks in real time, and returns when each message was handed to the client.
// It gives up, and reports false, once it has fallen two seconds behind.
func stream(b *testing.B, d *rig.Daemon, p *plant, blocks int) (sent []time.Time, onTime bool) {
	gateway, began := d.Dial(), time.Now()
	for i := range blocks {
		due := began.Add(time.Duration(i) * block)
		if time.Sleep(time.Until(due)); time.Since(due) > 2*time.Second {
			return sent, false
		}
		for _, m := range p.messages(i) {
			sent = append(sent, time.Now())
			if err := gateway.Publish(b.Context(), m.Topic, m.Payload); err != nil {
				b.Fatal(err)
			}
		}
	}
	if err := gateway.Flush(b.Context()); err != nil {
		b.Fatal(err)
	}
	return sent, time.Since(began) < time.Duration(blocks)*block+time.Second/2
}

// raising is one raising of an alarm.
type raising struct {
	id   string
	time record.Time
}

// cause is the message that lets the monitor raise an alarm.
type cause struct {
	message int
	// cycleEnd is the message that holds the end of the first cycle above τ2. The filters need
	// signal beyond a peak, so it may be an earlier one.
	cycleEnd int
}

func causes(b *testing.B, v *config.Vessel, p *plant, blocks int) map[raising]cause {
	offending := map[string][]record.Time{} // the ends of cycles, by alarm
	m, err := monitor.New(v, monitor.Options{OnCycle: func(c *monitor.Cycle) {
		if c.Amplitude > c.Limit.Tau2MPa {
			id := record.AlarmKey{Kind: record.Tau2Exceeded, Shaft: c.Shaft, Section: c.Section}.ID()
			offending[id] = append(offending[id], record.Time(c.ToNs))
		}
	}})
	if err != nil {
		b.Fatal(err)
	}
	found, index := map[raising]cause{}, 0
	for i := range blocks {
		m.Advance(time.Duration(i)*block, time.Now())
		for _, message := range p.messages(i) {
			if err := m.Deliver(monitor.Message{Topic: message.Topic, Payload: message.Payload}); err != nil {
				b.Fatal(err)
			}
			for _, r := range m.Drain() {
				if a, ok := r.(record.Alarm); ok && a.Kind == record.Tau2Exceeded && a.Active && i >= 20 { // after the wait at the start
					found[raising{a.ID(), a.Time}] = cause{message: index}
				}
			}
			index++
		}
	}
	perBlock := index / blocks
	for r, c := range found {
		// The last alarm's cycle may not have been closed, and keeps the message that raised it.
		c.cycleEnd = c.message
		if i := slices.IndexFunc(offending[r.id], func(end record.Time) bool { return end > r.time.Add(-time.Second) }); i >= 0 {
			c.cycleEnd = min(int(offending[r.id][i].Sub(rig.Epoch)/block), blocks-1)*perBlock + c.message%perBlock
		}
		found[r] = c
	}
	return found
}

func percentileMs(values []time.Duration, percent float64) float64 {
	slices.Sort(values)
	return values[int(math.Ceil(percent/100*float64(len(values))))-1].Seconds() * 1000
}

// BenchmarkLoad is 32 channels at 10 kHz for a minute, into InfluxDB, with two alarms a second.
func BenchmarkLoad(b *testing.B) {
	const blocks = int(time.Minute / block)
	for name, broker := range rig.Brokers() {
		b.Run(name, func(b *testing.B) {
			p, x := newPlant(32), testenv.StartInflux(b, "ship")
			d := rig.New(b, p.vessel()+broker(b)+rig.Into(x.URL, "ship")+"storage: {raw_size_mib: 32}")
			want := causes(b, d.Vessel, p, blocks)
			alarms, heard := d.Start().Listen("alarm/tau2_exceeded/#"), make(chan map[raising]time.Time)
			go func() {
				times := map[raising]time.Time{}
				for len(times) < len(want) {
					var a record.Alarm
					if json.Unmarshal(alarms.Next(), &a) != nil {
						break
					}
					if r := (raising{a.ID(), a.Time}); want[r].message > 0 && times[r].IsZero() {
						times[r] = time.Now()
					}
				}
				heard <- times
			}()
			cpu, written := d.CPU(), d.WrittenMiB()
			sent, onTime := stream(b, d, p, blocks)
			if !onTime {
				b.Fatal("the broker does not keep up")
			}
			d.Await("every message", func(h record.Health) bool { return h.Messages >= int64(len(sent)) })
			b.ReportMetric((d.CPU() - cpu).Minutes(), "cores")
			b.ReportMetric(d.PeakMiB(), "peak-MiB")
			b.ReportMetric((d.WrittenMiB()-written)/60, "disk-MiB/s")

			var latencies, fromCycle []time.Duration
			for r, at := range <-heard {
				latencies, fromCycle = append(latencies, at.Sub(sent[want[r].message])), append(fromCycle, at.Sub(sent[want[r].cycleEnd]))
			}
			b.ReportMetric(float64(len(latencies)), "alarms")
			b.ReportMetric(percentileMs(latencies, 50), "alarm-p50-ms")
			b.ReportMetric(percentileMs(latencies, 99), "alarm-p99-ms")
			b.ReportMetric(percentileMs(fromCycle, 50), "from-cycle-p50-ms")
			b.ReportMetric(percentileMs(fromCycle, 99), "from-cycle-p99-ms")
			b.ReportMetric(0, "ns/op")
		})
	}
}

// BenchmarkMostChannels doubles the channels until the daemon falls behind within ten seconds,
// then narrows the limit down. The gateway, the broker and InfluxDB share the machine with it.
func BenchmarkMostChannels(b *testing.B) {
	for name, broker := range rig.Brokers() {
		b.Run(name, func(b *testing.B) {
			x := testenv.StartInflux(b, "ship")
			sustains := func(channels int) bool {
				const seconds = 10
				p := newPlant(channels)
				d := rig.New(b, p.vessel()+broker(b)+rig.Into(x.URL, "ship")).Start()
				defer d.Kill()
				sent, onTime := stream(b, d, p, int(seconds*time.Second/block))
				if time.Sleep(time.Second / 2); !onTime || d.Health().Messages < int64(len(sent)) {
					return false
				}
				b.ReportMetric(float64(channels), "channels")
				b.ReportMetric(d.CPU().Seconds()/seconds, "cores")
				b.ReportMetric(d.PeakMiB(), "peak-MiB")
				return true
			}
			good, bad := 0, 32
			for sustains(bad) {
				good, bad = bad, 2*bad
			}
			for bad-good > max(perShaft, good/4) {
				if middle := (good + bad) / 2; sustains(middle) {
					good = middle
				} else {
					bad = middle
				}
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// BenchmarkProfile is BenchmarkLoad's input with the daemon in this process, for -cpuprofile and -memprofile.
func BenchmarkProfile(b *testing.B) {
	for name, broker := range rig.Brokers() {
		b.Run(name, func(b *testing.B) {
			p := newPlant(32)
			r := rig.New(b, p.vessel()+broker(b))
			d, err := daemon.Open(b.Context(), r.Vessel, daemon.Options{})
			if err != nil {
				b.Fatal(err)
			}
			ctx, stop := context.WithCancel(b.Context())
			ended := make(chan error)
			go func() { ended <- d.Run(ctx) }()
			<-d.Ready()
			stream(b, r, p, int(20*time.Second/block))
			stop()
			if err := <-ended; err != nil {
				b.Fatal(err)
			}
		})
	}
}
