package broker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	nats "github.com/nats-io/nats-server/v2/server"
	natsclient "github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// NATS keeps the MQTT messages in one stream, with a consumer for each QoS 1 subscription. A consumer's
// name starts with a hash of the client id. Another stream holds each session under that hash.
const (
	messageStream  = "$MQTT_msgs"
	sessionStream  = "$MQTT_sess"
	sessionSubject = "$MQTT.sess."
	allSubjects    = ">" // allTopics, as NATS writes it

	// bookmarkName has no underscore, so it is no session's consumer.
	bookmarkName = "bookmark"
	// A message that the daemon has not acknowledged comes again after a restart or a reconnection, and need not
	// come sooner. The wait only has to outlast a slow disk.
	daemonAckWait = time.Minute

	// While another subscriber lags, NATS syncs the disk for each message that it deletes. One request deletes no more
	// than deletedAtOnce, so that a slow disk can answer within apiTimeout. After releaseTime the rest is left for the
	// next release, so that the caller can look after the broker. Both are the project's choice.
	deletedAtOnce = 64
	releaseTime   = time.Second
)

// queue holds the messages that wait for the daemon.
//
// A consumer as NATS makes it syncs the disk for each delivery, and again to delete each acknowledged message.
// Those syncs write more than the messages do. So the daemon's consumer is kept in memory, and is made anew at
// each start. On disk there is only a bookmark, which is a consumer that never takes a message. It keeps every
// message from its position on, and it is moved on for many messages at once.
type queue struct {
	conn     *natsclient.Conn
	messages jetstream.Stream
	sessions jetstream.Stream
	reader   jetstream.PushConsumer // the daemon's
	position uint64                 // the bookmark's: the first message that the daemon may still need

	bookmarkDir string
}

// session is what NATS stores of a persistent MQTT session.
type session struct {
	ID        string                              `json:"id"`
	Consumers map[string]jetstream.ConsumerConfig `json:"cons"`
}

// openQueue must come before the daemon's subscriber connects.
func openQueue(ctx context.Context, server *nats.Server, o Options) (*queue, error) {
	// The answers come on topics that start with $, which no MQTT wildcard matches (MQTT 3.1.1, 4.7.2).
	conn, err := natsclient.Connect("", natsclient.InProcessServer(server), natsclient.NoReconnect(), natsclient.CustomInboxPrefix("$queue"),
		natsclient.UserInfo(o.Username, o.Password), natsclient.Timeout(10*time.Second))
	if err != nil {
		return nil, err
	}
	q := &queue{conn: conn, bookmarkDir: filepath.Join(server.StoreDir(), nats.DEFAULT_GLOBAL_ACCOUNT, "streams", messageStream, "obs", bookmarkName)}
	if err := q.open(ctx); err != nil {
		conn.Close()
		return nil, fmt.Errorf("cannot open the daemon's queue: %w", err)
	}
	return q, nil
}

func (q *queue) open(ctx context.Context) error {
	streams, err := jetstream.New(q.conn, jetstream.WithDefaultTimeout(apiTimeout))
	if err != nil {
		return err
	}
	if q.messages, err = streams.Stream(ctx, messageStream); err != nil {
		return err
	}
	if q.sessions, err = streams.Stream(ctx, sessionStream); err != nil {
		return err
	}
	config, err := q.readerConfig(ctx)
	if err != nil {
		return err
	}
	bookmark, err := q.messages.Consumer(ctx, bookmarkName)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		bookmark, err = q.addBookmark(ctx, config.Durable)
	}
	if err != nil {
		return err
	}
	q.position = bookmark.CachedInfo().Delivered.Stream + 1
	if err := q.messages.DeleteConsumer(ctx, config.Durable); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return err
	}
	// The session finds this consumer by its subject of delivery, which stays the same.
	config.MemoryStorage, config.AckWait, config.MaxAckPending = true, daemonAckWait, EmbeddedWindow
	config.DeliverPolicy, config.OptStartSeq = jetstream.DeliverByStartSequencePolicy, q.position
	q.reader, err = q.messages.CreatePushConsumer(ctx, config)
	return err
}

// errNoSubscription means that another client has ended the daemon's session, by connecting under its id.
var errNoSubscription = errors.New("its subscription is missing")

func (q *queue) readerConfig(ctx context.Context) (config jetstream.ConsumerConfig, err error) {
	info, err := q.sessions.Info(ctx, jetstream.WithSubjectFilter(sessionSubject+"*"))
	if err != nil {
		return config, err
	}
	for subject := range info.State.Subjects {
		s, err := q.session(ctx, strings.TrimPrefix(subject, sessionSubject))
		if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
			return config, err
		}
		if config, found := s.Consumers[allSubjects]; found && s.ID == embeddedSession {
			return config, nil
		}
	}
	return config, errNoSubscription
}

// addBookmark takes over the position of the consumer that NATS made with the subscription. If that is gone, an
// earlier bookmark was damaged, and the new one begins with the oldest message.
func (q *queue) addBookmark(ctx context.Context, consumer string) (jetstream.Consumer, error) {
	config := jetstream.ConsumerConfig{Durable: bookmarkName}
	if made, err := q.messages.PushConsumer(ctx, consumer); err == nil {
		config.DeliverPolicy, config.OptStartSeq = jetstream.DeliverByStartSequencePolicy, made.CachedInfo().AckFloor.Stream+1
	} else if !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return nil, err
	}
	if err := os.RemoveAll(q.bookmarkDir); err != nil { // NATS cannot write over what is left of one.
		return nil, err
	}
	return q.messages.CreateConsumer(ctx, config)
}

func (q *queue) session(ctx context.Context, hash string) (s session, err error) {
	stored, err := q.sessions.GetLastMsgForSubject(ctx, sessionSubject+hash)
	if err != nil {
		return s, err
	}
	err = json.Unmarshal(stored.Data, &s)
	return s, err
}

// release moves the bookmark past the messages that the daemon has acknowledged.
func (q *queue) release(ctx context.Context) error { return q.releaseFor(ctx, releaseTime) }

func (q *queue) releaseFor(ctx context.Context, limit time.Duration) error {
	reader, err := q.reader.Info(ctx)
	if err != nil || reader.AckFloor.Stream < q.position {
		return err
	}
	goal := reader.AckFloor.Stream + 1
	needed, err := q.othersNeed(ctx, goal)
	if err != nil {
		return err
	}
	if !needed { // A purge syncs once for all its messages, and moves the bookmark too.
		q.position = goal
		return q.messages.Purge(ctx, jetstream.WithPurgeSequence(goal))
	}
	for began := time.Now(); ; {
		q.position = min(q.position+deletedAtOnce, goal)
		_, err := q.messages.ResetConsumerToSequence(ctx, bookmarkName, q.position)
		if err != nil || q.position == goal || time.Since(began) >= limit {
			return err
		}
	}
}

// releaseLast is release once the daemon has disconnected. NATS takes a moment over the last acknowledgements.
// The rounds are limited so that a stop stays short. What a slow disk leaves unreleased comes again after the start.
func (q *queue) releaseLast(ctx context.Context) error {
	const calmFor, mostRounds = 100 * time.Millisecond, 20
	for range mostRounds {
		before := q.position
		time.Sleep(calmFor)
		if err := q.release(ctx); err != nil {
			return err
		}
		if q.position == before {
			break
		}
	}
	return q.storeBookmark(ctx)
}

// storeBookmark makes NATS write the bookmark once more, at the latest when it shuts down. NATS does not write a
// reset that comes while it is still writing an earlier move, and it reports no error.
//
// A purge of no messages does that. It also delays the repeats that are due to other subscribers, which could then
// get their messages out of order, so it is only for the end.
func (q *queue) storeBookmark(ctx context.Context) error {
	return q.messages.Purge(ctx, jetstream.WithPurgeSequence(1))
}

// othersNeed tells whether another subscriber has yet to acknowledge a message before a position.
func (q *queue) othersNeed(ctx context.Context, position uint64) (needed bool, failure error) {
	consumers := q.messages.ListConsumers(ctx)
	for c := range consumers.Info() {
		if c.Name == bookmarkName || c.Name == q.reader.CachedInfo().Name {
			continue
		}
		next, err := q.messages.GetMsg(ctx, c.AckFloor.Stream+1, jetstream.WithGetMsgSubject(c.Config.FilterSubject))
		if err == nil {
			needed = needed || next.Sequence < position
		} else if !errors.Is(err, jetstream.ErrMsgNotFound) {
			failure = err
		}
	}
	return needed, errors.Join(failure, consumers.Err())
}

// rewind delivers the messages that the daemon has not acknowledged again.
func (q *queue) rewind(ctx context.Context) error {
	_, err := q.messages.ResetConsumer(ctx, q.reader.CachedInfo().Name)
	return err
}
