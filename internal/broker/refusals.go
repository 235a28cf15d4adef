package broker

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// maxRefusals bounds the list, since a client may come back under a new id each time.
const maxRefusals = 16

// Refusal is one reason for which the embedded broker turned one client away.
type Refusal struct {
	Time     time.Time // of the latest refusal
	Address  string    // the client's IP address, if it is known
	ClientID string    // empty if the client was refused before it gave one
	Cause    string
	Count    int64

	connection string // NATS's number for it; some refusals are logged twice
}

// Refusals returns the latest refusals, the newest first.
func (e *Embedded) Refusals() []Refusal {
	e.refusals.mu.Lock()
	defer e.refusals.mu.Unlock()
	return slices.Clone(e.refusals.list)
}

type refusals struct {
	mu   sync.Mutex
	list []Refusal
}

func (l *refusals) add(r Refusal) {
	l.mu.Lock()
	defer l.mu.Unlock()
	r.Time, r.Count, r.ClientID = time.Now(), 1, fmt.Sprintf("%.100s", r.ClientID)
	same := func(old Refusal) bool {
		return old.Address == r.Address && old.ClientID == r.ClientID && old.Cause == r.Cause
	}
	if i := slices.IndexFunc(l.list, same); i >= 0 {
		if r.connection != "" && r.connection == l.list[i].connection {
			return
		}
		r.Count += l.list[i].Count
		l.list = slices.Delete(l.list, i, i+1)
	}
	l.list = slices.Insert(l.list[:min(len(l.list), maxRefusals-1)], 0, r)
}

// NATS tells of a refusal only in its log, as `127.0.0.1:4000 - mid:7 - "client id" - reason`.
var clientError = regexp.MustCompile(`(?s)^\[?(\S+?)\]?:(\d+ - mid:\d+) - (?:("(?:[^"\\]|\\.)*") - )?(.*)$`)

// causes puts the reasons of NATS in words that say what to change on the gateway.
var causes = []struct{ logged, plain string }{
	{"unacceptable protocol version of 5", "it speaks MQTT 5; set it to MQTT 3.1.1, or use an external broker"},
	{"older protocol", "it speaks MQTT 3.1; set it to MQTT 3.1.1, or use an external broker"},
	{"invalid character in client ID", "its client id holds a dot, a space, * or >; change the id, or use an external broker"},
	{"character not supported for MQTT topics", "it uses a topic with a space; change the topic, or use an external broker"},
	{"authentication error", "its user name or password is wrong"},
	{"maximum payload exceeded", fmt.Sprintf("it sent a message of more than %d MiB", maxPacket>>20)},
	{"MQTT clients over websocket", "it speaks HTTP or WebSocket; set it to MQTT over TCP"},
	{"the first packet should be a CONNECT", "it does not speak MQTT"},
	// The first byte of a TLS handshake, 0x16, reads as a CONNECT with these flags.
	{"flags 6 for packet type 10", "it is set to use TLS, and the broker is not; set mqtt.tls, or turn TLS off in the client"},
}

// parseRefusal reads an error that NATS has logged. It reports false if that is not about a client.
func parseRefusal(logged string) (r Refusal, ok bool) {
	parts := clientError.FindStringSubmatch(logged)
	if parts == nil {
		return r, false
	}
	r.Address, r.connection, r.Cause = parts[1], parts[2], fmt.Sprintf("%.200s", parts[4])
	r.ClientID, _ = strconv.Unquote(parts[3]) // empty if the client has given none
	for _, c := range causes {
		if strings.Contains(parts[4], c.logged) {
			r.Cause = c.plain
			break
		}
	}
	return r, true
}
