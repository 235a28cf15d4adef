// Package broker holds the parts of MQTT that only this program needs: a publisher that survives
// reconnections, retained states with a last will, and the embedded broker. The subscriber is
// public, in ingest/mqtt.
package broker

import "github.com/shaftwatch/shaftwatch/internal/broker/connection"

// Options says how to reach a broker. It converts to mqtt.Options, for a subscriber.
type Options = connection.Options
