package broker

import (
	"os"
	"path/filepath"
	"testing"

	nats "github.com/nats-io/nats-server/v2/server"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// awaitStored releases messages until the broker has so many left on disk.
func awaitStored(t *testing.T, e *Embedded, count uint64) {
	t.Helper()
	testenv.Eventually(t, "the acknowledged messages to be deleted", func() bool {
		e.Release(t.Context())
		info, err := e.current.queue.messages.Info(t.Context())
		if err != nil || e.Failure() != nil {
			t.Fatal(err, e.Failure())
		}
		return info.State.Msgs == count
	})
}

func wantNext(t *testing.T, s *mqtt.Subscriber, payload string) {
	t.Helper()
	m := next(t, s)
	if m.Ack(); string(m.Payload) != payload {
		t.Fatalf("got message %s, want %s", m.Payload, payload)
	}
}

func panelOf(e *Embedded) Options {
	o := e.Client()
	o.ClientID = "panel"
	return o
}

// subscribeAndLeave makes the broker keep a topic's messages for a panel that is away.
func subscribeAndLeave(t *testing.T, e *Embedded, topic string) {
	t.Helper()
	_, leave := subscribe(t, panelOf(e), topic)
	leave()
}

func TestReleasedMessagesStayForOtherSubscribersAlone(t *testing.T) {
	t.Parallel()
	options := EmbeddedOptions{Listen: "127.0.0.1:0", Dir: t.TempDir()}
	e := startEmbedded(t, options)
	s, stop := subscribeAsDaemon(t, e)
	publishCount(t, e.Client(), 0, 30)
	subscribeAndLeave(t, e, "ship/1")
	publishCount(t, e.Client(), 30, 100)
	expectCount(t, s, 0, 90, true)
	awaitStored(t, e, 20+10) // every third of 30 to 89, and the daemon's last ten
	stop()
	e.ReleaseLast(t.Context())
	e.Close()

	e = startEmbedded(t, options)
	s, _ = subscribeAsDaemon(t, e)
	wantNext(t, s, "90")
	expectCount(t, s, 91, 100, true)
	other, _ := subscribe(t, panelOf(e), "ship/1")
	for _, payload := range []string{"31", "34"} {
		wantNext(t, other, payload)
	}
	for range 21 {
		next(t, other).Ack()
	}
	awaitStored(t, e, 0)
	publishCount(t, e.Client(), 102, 103)
	wantNext(t, s, "102")
}

func TestMessagesOnTheirWayComeBackAfterAReconnection(t *testing.T) {
	t.Parallel()
	e := startEmbedded(t, EmbeddedOptions{Listen: "127.0.0.1:0", Dir: t.TempDir()})
	s, stop := subscribeAsDaemon(t, e)
	publishCount(t, e.Client(), 0, 20)
	expectCount(t, s, 0, 10, true)
	expectCount(t, s, 10, 20, false)
	awaitStored(t, e, 10)
	stop()
	s, _ = subscribeAsDaemon(t, e)
	<-s.Ready()
	e.Rewind(t.Context())
	wantNext(t, s, "10")
	expectCount(t, s, 11, 20, true)
	awaitStored(t, e, 0)
}

func TestAClientThatTakesTheDaemonsIDCostsNoMessage(t *testing.T) {
	t.Parallel()
	options := EmbeddedOptions{Listen: "127.0.0.1:0", Dir: t.TempDir()}
	e := startEmbedded(t, options)
	publishCount(t, e.Client(), 0, 10)
	namesake := e.Client()
	namesake.ClientID = embeddedSession
	publishCount(t, namesake, 10, 20)
	testenv.Eventually(t, "the daemon's session to end", func() bool {
		held, err := e.current.heldBytes()
		return err == nil && len(held) == 0
	})
	if e.Release(t.Context()); e.Failure() == nil {
		t.Fatal("the loss of the subscription is not noticed")
	}
	if err := e.Restart(t.Context(), options.Dir); err != nil {
		t.Fatal(err)
	}
	s, _ := subscribeAsDaemon(t, e)
	expectCount(t, s, 0, 20, true)
}

// The first release left the daemon's subscription as NATS makes it, with no bookmark.
func TestTheFirstReleasesQueueCarriesOn(t *testing.T) {
	t.Parallel()
	options := EmbeddedOptions{Listen: "127.0.0.1:0", Dir: t.TempDir()}
	addr, err := probe(options.Listen)
	if err != nil {
		t.Fatal(err)
	}
	old := &Embedded{log: quiet}
	if err := old.subscribeOnce(t.Context(), options.Dir); err != nil {
		t.Fatal(err)
	}
	if old.current, err = old.boot(options.Dir, nats.MQTTOpts{Host: "127.0.0.1", Port: addr.Port}); err != nil {
		t.Fatal(err)
	}
	defer old.Close()
	o := Options{URL: "tcp://" + addr.String(), ClientID: embeddedSession}
	s, stop := subscribe(t, o, allTopics)
	publishCount(t, Options{URL: o.URL}, 0, 50)
	expectCount(t, s, 0, 20, true)
	expectCount(t, s, 20, 50, false)
	testenv.Eventually(t, "the acknowledgements", func() bool {
		info, err := old.current.server.Jsz(nil)
		return err == nil && info.Messages == 30+1 // and the session
	})
	stop()
	publishCount(t, Options{URL: o.URL}, 50, 60)
	old.Close()

	e := startEmbedded(t, options)
	s, _ = subscribeAsDaemon(t, e)
	wantNext(t, s, "20")
	expectCount(t, s, 21, 60, true)
	awaitStored(t, e, 0)
}

func TestNothingComesAgainAfterACleanStop(t *testing.T) {
	t.Parallel()
	e := startEmbedded(t, EmbeddedOptions{Listen: "127.0.0.1:0", Dir: t.TempDir()})
	s, stop := subscribeAsDaemon(t, e)
	publishCount(t, e.Client(), 0, 100)
	expectCount(t, s, 0, 100, true)
	stop()
	e.ReleaseLast(t.Context())
	if info, err := e.current.queue.messages.Info(t.Context()); err != nil || info.State.Msgs > 0 {
		t.Errorf("%+v, %v", info, err)
	}
}

func TestADamagedBookmarkDoesNotStopTheBroker(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"o.dat", "meta.inf", "meta.sum"} {
		options := EmbeddedOptions{Listen: "127.0.0.1:0", Dir: t.TempDir()}
		startEmbedded(t, options).Close()
		paths, _ := filepath.Glob(filepath.Join(options.Dir, "jetstream", "*", "streams", "*", "obs", bookmarkName))
		if len(paths) != 1 || os.WriteFile(filepath.Join(paths[0], name), make([]byte, 16), 0o600) != nil {
			t.Fatalf("cannot damage %s in %v", name, paths)
		}
		e := startEmbedded(t, options)
		publishCount(t, e.Client(), 0, 10)
		e.Close()
		s, stop := subscribeAsDaemon(t, startEmbedded(t, options))
		expectCount(t, s, 0, 10, true)
		stop()
	}
}

// NATS loses the write of a move only on a slow disk, so the test puts the older file back instead.
func TestACleanStopStoresAMoveOfTheBookmarkThatWasLost(t *testing.T) {
	t.Parallel()
	options := EmbeddedOptions{Listen: "127.0.0.1:0", Dir: t.TempDir()}
	e := startEmbedded(t, options)
	path := filepath.Join(e.current.queue.bookmarkDir, "o.dat")
	older, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	subscribeAndLeave(t, e, "ship/0")
	s, stop := subscribeAsDaemon(t, e)
	publishCount(t, e.Client(), 0, 4)
	expectCount(t, s, 0, 3, true)
	awaitStored(t, e, 2) // 0 for the panel, and 3 for both
	stop()
	if err := os.WriteFile(path, older, 0o600); err != nil {
		t.Fatal(err)
	}
	e.ReleaseLast(t.Context())
	e.Close()

	s, _ = subscribeAsDaemon(t, startEmbedded(t, options))
	wantNext(t, s, "3")
}

func TestALongBacklogIsReleasedBesideASubscriberThatIsAway(t *testing.T) {
	t.Parallel()
	e := startEmbedded(t, EmbeddedOptions{Listen: "127.0.0.1:0", Dir: t.TempDir()})
	subscribeAndLeave(t, e, "ship/0")
	const count = 3 * deletedAtOnce
	s, _ := subscribeAsDaemon(t, e)
	publishCount(t, e.Client(), 0, count)
	expectCount(t, s, 0, count, true)
	awaitAcknowledged(t, e)

	q := e.current.queue
	before := q.position
	if err := q.releaseFor(t.Context(), 0); err != nil || q.position != before+deletedAtOnce {
		t.Fatalf("one request moved the bookmark from %d to %d: %v", before, q.position, err)
	}
	awaitStored(t, e, count/3)
}

func awaitAcknowledged(t *testing.T, e *Embedded) {
	t.Helper()
	testenv.Eventually(t, "the acknowledgements", func() bool {
		reader, err := e.current.queue.reader.Info(t.Context())
		return err == nil && reader.NumPending == 0 && reader.NumAckPending == 0
	})
}
