package faults_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

// twoSections is the built-in ship with a second gauge.
var twoSections = sim.VesselYAML + `      - id: aft
        kind: intermediate
        feature: integral_flange
        outer_diameter_mm: 450
        material: {steel: carbon, tensile_mpa: 600, yield_mpa: 300}
        sensor: {unit: MPa, topic: demo/main/aft}
`

func without(topic string, messages []sim.Message) []sim.Message {
	return slices.DeleteFunc(messages, func(m sim.Message) bool { return m.Topic == topic })
}

func TestOneChannelStopsAndTheOthersGoOn(t *testing.T) {
	t.Parallel()
	d := rig.New(t, twoSections+rig.Embedded(t)+"alarms: {silence: 2s}").Start()
	messages := rig.Simulate(t, d.Vessel, sim.Options{Programme: sim.From(53).Hold(120)})
	d.Publish(slices.Concat(messages[:300], without("demo/main/aft", messages[300:]))...)
	d.AwaitAlarm("data_gap/main/aft", true)
	d.AwaitTrend(rig.At(110))
	late := rig.Stored[record.Trend](d, store.Query{Kind: record.KindTrend, From: rig.At(20)})
	// At 53 rpm a window of four turns takes 4.5 s.
	if len(late) < 20 || slices.ContainsFunc(late, func(tr record.Trend) bool { return tr.Section == "aft" }) {
		t.Errorf("after the stop: %+v", late)
	}
	if !d.Active("barred_range_dwell/main") || d.Live().Shafts[0].Sections[1].StressMPa != nil {
		t.Errorf("live: %+v", d.Live())
	}
}

func TestBadMessagesAreCountedAndStallNothing(t *testing.T) {
	for name, broker := range rig.Brokers() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := rig.New(t, twoSections+rig.Patient+strings.Replace(broker(t), "}", ", max_message_kib: 64}", 1)).Start()
			var messages []sim.Message
			for i, m := range steady(t, 30) {
				junk := []string{"", "{", `{"t": 1, "values": "x"}`, "\xff\x00"}[i%4]
				messages = append(messages, m, sim.Message{Topic: m.Topic, Payload: []byte(junk)})
			}
			messages[1].Payload = make([]byte, 2<<20)
			d.Publish(messages...)
			d.AwaitTrend(rig.At(25))
			d.Await("the counts", func(h record.Health) bool { return h.Rejects == 299 && h.Oversize == 1 && h.Messages == 600 })
			if lines := strings.Count(d.Output(), "malformed message"); lines == 0 || lines > 30 || len(gaps(d)) > 0 {
				t.Errorf("%d log lines, gaps %v", lines, gaps(d))
			}

			if name == "embedded" { // it may repeat what was acknowledged just before a stop
				return
			}
			// Had they not been acknowledged, they would come again, ahead of this one.
			d.Stop()
			last := sim.Message{Topic: "demo/main/aft", Payload: []byte("the last")}
			d.Start().Publish(last)
			if d.AwaitRaw([]sim.Message{last}); d.Health().Messages != 1 {
				t.Errorf("%d messages after the restart", d.Health().Messages)
			}
		})
	}
}

func TestAFloodIsRefusedAndABacklogIsNot(t *testing.T) {
	t.Parallel()
	m := testenv.StartMosquitto(t)
	d := rig.New(t, twoSections+rig.Patient+fmt.Sprintf("mqtt: {broker: %q, max_messages_per_s: 20}", m.URL)).Start()
	messages := steady(t, 120)
	d.Stop()
	d.Publish(messages[:100*perSecond]...)
	d.Start().AwaitRaw(messages[:100*perSecond])

	flood := slices.Repeat([]sim.Message{{Topic: "demo/main/aft", Payload: []byte("{}")}}, 1000)
	testenv.Eventually(t, "the flood to be refused", func() bool {
		time.Sleep(6 * time.Second) // a topic's backlog allowance ends after five calm seconds
		before := d.Health().Messages
		d.Publish(flood...)
		d.Await("the flood", func(h record.Health) bool { return h.Messages >= before+1000 })
		return d.Health().OverRate > 0
	})
	d.Publish(slices.Concat(flood, messages[100*perSecond:])...)
	if d.AwaitTrend(rig.At(115)); len(gaps(d)) > 0 {
		t.Errorf("gaps: %+v", gaps(d))
	}
}
