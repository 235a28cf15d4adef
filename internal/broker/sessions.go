package broker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	nats "github.com/nats-io/nats-server/v2/server"
	natsclient "github.com/nats-io/nats.go"
)

// NATS keeps the MQTT messages in one stream, with a consumer for each QoS 1 subscription. A consumer's
// name starts with a hash of the client id. Another stream holds each session under that hash.
const (
	messageStream  = "$MQTT_msgs"
	sessionStream  = "$MQTT_sess"
	sessionSubject = "$MQTT.sess."
)

// EndLaggingSessions discards the session of each subscriber, other than the daemon, for which the
// broker holds more than about maxBytes. Otherwise one that never returns would fill the disk.
//
// NATS's own ConsumerInactiveThreshold is no cure. It starts again at each restart, and it deletes the
// consumer but not the session, so a subscriber that does return receives nothing and is not told.
// Here the session ends as MQTT prescribes, by a clean connection under its client id.
func (e *Embedded) EndLaggingSessions(ctx context.Context, maxBytes uint64) error {
	if running := e.Failure() == nil; !running {
		return nil
	}
	held, err := e.current.heldBytes()
	for hash, bytes := range held {
		if bytes > maxBytes {
			err = errors.Join(err, e.endSession(ctx, hash, maxBytes))
		}
	}
	return err
}

// heldBytes estimates what waits for each session, from the mean size of the stored messages.
func (i *instance) heldBytes() (map[string]uint64, error) {
	info, err := i.server.Jsz(&nats.JSzOptions{Accounts: true, Streams: true, Consumer: true})
	if err != nil {
		return nil, err
	}
	held := map[string]uint64{}
	for _, account := range info.AccountDetails {
		for _, stream := range account.Streams {
			if stream.Name != messageStream || stream.State.Msgs == 0 {
				continue
			}
			for _, consumer := range stream.Consumer {
				hash, _, _ := strings.Cut(consumer.Name, "_")
				held[hash] += (consumer.NumPending + uint64(consumer.NumAckPending)) * (stream.State.Bytes / stream.State.Msgs)
			}
		}
	}
	return held, nil
}

func (e *Embedded) endSession(ctx context.Context, hash string, maxBytes uint64) (err error) {
	o := e.client
	if o.ClientID, err = e.clientID(hash); err != nil || o.ClientID == embeddedSession {
		return err
	}
	c, err := o.Connect(ctx, nil)
	if err != nil {
		return err
	}
	c.Close()
	cause := fmt.Sprintf("it left more than %d MiB of messages waiting, so its session was ended; it must subscribe again", maxBytes>>20)
	e.refusals.add(Refusal{ClientID: o.ClientID, Cause: cause})
	e.log.Warn("the embedded broker ended a session", "client_id", o.ClientID, "cause", cause)
	return nil
}

// clientID reads a stored session, over a connection inside this process.
func (e *Embedded) clientID(hash string) (string, error) {
	conn, err := natsclient.Connect("", natsclient.InProcessServer(e.current.server), natsclient.NoReconnect(),
		natsclient.UserInfo(e.client.Username, e.client.Password), natsclient.Timeout(10*time.Second))
	if err != nil {
		return "", err
	}
	defer conn.Close()
	streams, err := conn.JetStream()
	if err != nil {
		return "", err
	}
	stored, err := streams.GetLastMsg(sessionStream, sessionSubject+hash)
	if err != nil {
		return "", err
	}
	var session struct{ ID string }
	err = json.Unmarshal(stored.Data, &session)
	return session.ID, err
}
