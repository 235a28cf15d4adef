package broker

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// breakDisk takes the messages' folder away, and publishes until the broker needs a new file there.
func breakDisk(t *testing.T, e *Embedded) {
	t.Helper()
	folder := filepath.Join(e.current.queue.bookmarkDir, "..", "..", "msgs")
	if err := os.Rename(folder, folder+"-gone"); err != nil {
		t.Fatal(err)
	}
	gateway := e.Client()
	stop := background(t, func(ctx context.Context) {
		p, err := Dial(ctx, gateway)
		if err != nil {
			return
		}
		defer p.Close()
		for err == nil {
			err = p.Publish(ctx, "ship/0", make([]byte, 64<<10))
		}
	})
	testenv.Eventually(t, "the broker to fail", func() bool { return e.Failure() != nil })
	stop()
}

// Nothing is watched until the failed broker has stopped and a new one runs.
func TestAFailedBrokerStopsWithoutWaitingToStoreALastWill(t *testing.T) {
	t.Parallel()
	e := startEmbedded(t, EmbeddedOptions{Listen: "127.0.0.1:0", Dir: t.TempDir()})
	a := NewAnnouncer(e.Client(), "state/status", quiet)
	background(t, a.Run)
	testenv.Eventually(t, "a client with a last will", func() bool { return a.Status().Publishing })
	breakDisk(t, e)
	began := time.Now()
	if e.Close(); time.Since(began) >= apiTimeout {
		t.Error("the broker waited for its failed store to answer")
	}
}
