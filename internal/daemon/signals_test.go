package daemon

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func awaitSignals(t *testing.T, d *Daemon, what string, done func(record.Signals) bool) (s record.Signals) {
	t.Helper()
	testenv.Eventually(t, what, func() bool {
		var err error
		s, err = d.Signals(t.Context(), "")
		return err == nil && done(s)
	})
	return s
}

func TestASearchEndsByItself(t *testing.T) {
	d, _ := start(t, t.TempDir(), fmt.Sprintf("%smqtt: {broker: %q, max_message_kib: 1}", sim.VesselYAML, testenv.StartMosquitto(t).URL))
	d.searchTopics(time.Second)
	awaitSignals(t, d, "the search to end", func(s record.Signals) bool { return s.Search.LeftS == 0 && d.search.subscriber.Status().Problem != "" })

	// The second message is too large, and shows when the first has had its chance.
	<-d.Ready()
	p, err := broker.Dial(t.Context(), d.Broker())
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	if err := errors.Join(p.Publish(t.Context(), "stray", nil), p.Publish(t.Context(), "demo/main/speed", bytes.Repeat([]byte("x"), 2000))); err != nil {
		t.Fatal(err)
	}
	s := awaitSignals(t, d, "the refusal", func(s record.Signals) bool { return s.Signals[0].Cause != nil })
	if speed := s.Signals[0]; len(s.UnknownTopics) > 0 || !strings.Contains(*speed.Cause, "max_message_kib") || len(speed.Start) > 210 {
		t.Errorf("%+v", s)
	}
}

func TestUnknownTopicsAreBounded(t *testing.T) {
	var s strays
	for i := range 3 * maxStrays {
		s.note(mqtt.Message{Topic: fmt.Sprint("once/", i)}, record.Time(i))
		s.note(mqtt.Message{Topic: "often"}, record.Time(i))
	}
	list := s.list(&gate{})
	if len(list) != maxStrays || !slices.ContainsFunc(list, func(u record.UnknownTopic) bool { return u.Messages == 3*maxStrays }) {
		t.Errorf("%d topics are kept, or the busy one was forgotten", len(list))
	}
}
