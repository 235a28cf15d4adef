package broker

import (
	"context"
	"errors"
	"fmt"
	"strings"

	nats "github.com/nats-io/nats-server/v2/server"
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
				if hash, _, ofSession := strings.Cut(consumer.Name, "_"); ofSession {
					held[hash] += (consumer.NumPending + uint64(consumer.NumAckPending)) * (stream.State.Bytes / stream.State.Msgs)
				}
			}
		}
	}
	return held, nil
}

func (e *Embedded) endSession(ctx context.Context, hash string, maxBytes uint64) error {
	s, err := e.current.queue.session(ctx, hash)
	if err != nil || s.ID == embeddedSession {
		return err
	}
	o := e.client
	o.ClientID = s.ID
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
