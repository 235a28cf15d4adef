package daemon

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// embeddedLink opens a link whose subscriber does not run yet, so every message stays in the broker.
func embeddedLink(t *testing.T) *link {
	t.Helper()
	vessel := sim.VesselYAML + fmt.Sprintf("mqtt: {listen: %q}\n", testenv.FreeAddr(t))
	l, err := newLink(load(t, t.TempDir(), vessel), slog.New(slog.DiscardHandler))
	if err == nil {
		err = l.open(t.Context(), nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(l.close)
	return l
}

// confirmThenMove has the broker confirm one numbered message, and then restarts it.
func confirmThenMove(t *testing.T, l *link, number int, writable bool) {
	t.Helper()
	p, err := broker.Dial(t.Context(), l.options)
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	if err = p.Publish(t.Context(), "ship/speed", []byte(strconv.Itoa(number))); err == nil {
		err = p.Flush(t.Context())
	}
	if err == nil {
		err = l.restartBroker(t.Context(), writable)
	}
	if err != nil || (l.refuge == "") != writable {
		t.Fatalf("after move %d the refuge is %q: %v", number, l.refuge, err)
	}
}

func wantNumbers(t *testing.T, l *link, numbers ...int) {
	t.Helper()
	go l.subscriber.Run(t.Context())
	for _, want := range numbers {
		select {
		case m := <-l.subscriber.Messages():
			if string(m.Payload) != strconv.Itoa(want) {
				t.Fatalf("got message %s, want %d", m.Payload, want)
			}
		case <-time.After(testenv.Patience):
			t.Fatalf("message %d is lost", want)
		}
	}
}

func TestConfirmedMessagesMoveWithTheEmbeddedBroker(t *testing.T) {
	t.Parallel()
	l := embeddedLink(t)
	for number, writable := range []bool{false, true, true, false, true, false} {
		confirmThenMove(t, l, number, writable)
	}
	wantNumbers(t, l, 0, 1, 2, 3, 4, 5)
	if left, _ := filepath.Glob(l.server.Dir + ".*"); len(left) > 0 {
		t.Errorf("%v is left on the disk", left)
	}
}

func TestTheEmbeddedBrokerTakesRefugeWithoutFilesThatCannotBeRead(t *testing.T) {
	t.Parallel()
	l := embeddedLink(t)
	l.embedded.Close()
	if err := os.RemoveAll(l.server.Dir); err != nil {
		t.Fatal(err)
	}
	if err := l.restartBroker(t.Context(), false); err != nil {
		t.Fatal(err)
	}
	confirmThenMove(t, l, 1, true)
	wantNumbers(t, l, 1)
}
