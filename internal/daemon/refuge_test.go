package daemon

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// embeddedLink opens a link whose subscriber does not run yet, so every message stays in the broker.
func embeddedLink(t *testing.T, dir string) *link {
	t.Helper()
	vessel := sim.VesselYAML + fmt.Sprintf("mqtt: {listen: %q}\n", testenv.FreeAddr(t))
	l, err := newLink(load(t, dir, vessel), slog.New(slog.DiscardHandler))
	if err == nil {
		err = l.open(t.Context(), nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(l.close)
	return l
}

// confirm has the broker confirm one numbered message, which is padded with spaces.
func confirm(t *testing.T, l *link, number, paddingMiB int) {
	t.Helper()
	p, err := broker.Dial(t.Context(), l.options)
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	if err = p.Publish(t.Context(), "ship/speed", []byte(strconv.Itoa(number)+strings.Repeat(" ", paddingMiB*mib))); err == nil {
		err = p.Flush(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
}

func restart(t *testing.T, l *link, writable, wantRefuge bool) {
	t.Helper()
	if err := l.restartBroker(t.Context(), writable); err != nil || (l.refuge != "") != wantRefuge {
		t.Fatalf("the refuge is %q: %v", l.refuge, err)
	}
}

func wantNumbers(t *testing.T, l *link, numbers ...int) {
	t.Helper()
	go l.subscriber.Run(t.Context())
	for _, want := range numbers {
		select {
		case m := <-l.subscriber.Messages():
			m.Ack()
			if got := strings.TrimSpace(string(m.Payload)); got != strconv.Itoa(want) {
				t.Fatalf("got message %s, want %d", got, want)
			}
		case <-time.After(testenv.Patience):
			t.Fatalf("message %d is lost", want)
		}
	}
}

func TestConfirmedMessagesMoveWithTheEmbeddedBroker(t *testing.T) {
	t.Parallel()
	l := embeddedLink(t, t.TempDir())
	for number, writable := range []bool{false, true, true, false, false, true} {
		confirm(t, l, number, 0)
		restart(t, l, writable, !writable)
	}
	wantNumbers(t, l, 0, 1, 2, 3, 4, 5)
	if left, _ := filepath.Glob(l.server.Dir + ".*"); len(left) > 0 {
		t.Errorf("%v is left on the disk", left)
	}
}

func TestTheEmbeddedBrokerTakesRefugeWithoutFilesThatCannotBeRead(t *testing.T) {
	t.Parallel()
	l := embeddedLink(t, t.TempDir())
	l.embedded.Close()
	if err := os.RemoveAll(l.server.Dir); err != nil {
		t.Fatal(err)
	}
	restart(t, l, false, true)
	confirm(t, l, 1, 0)
	restart(t, l, true, false)
	wantNumbers(t, l, 1)
}

func TestAMoveBackThatWasCutShortLosesNoMessage(t *testing.T) {
	t.Parallel()
	for name, interrupt := range map[string]func(dir string) error{
		"during the copy": func(dir string) error { return os.Mkdir(dir+newSuffix, 0o700) },
		"between the renames": func(dir string) error {
			return errors.Join(os.Rename(dir, dir+newSuffix), os.Mkdir(dir+oldSuffix, 0o700))
		},
	} {
		dir := t.TempDir()
		l := embeddedLink(t, dir)
		confirm(t, l, 7, 0)
		l.close()
		if err := interrupt(l.server.Dir); err != nil {
			t.Fatal(err)
		}
		wantNumbers(t, embeddedLink(t, dir), 7)
		if left, _ := filepath.Glob(l.server.Dir + ".*"); len(left) > 0 {
			t.Errorf("%s: %v is left on the disk", name, left)
		}
	}
}
