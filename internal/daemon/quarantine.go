package daemon

import (
	"encoding/json"
	"hash/crc32"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/store"
)

const (
	suspectName = "suspect.json"
	// An entry takes a few milliseconds. Running out of memory, or being ended by the watchdog, takes
	// much longer than slowEntry. It is the project's choice.
	slowEntry = 100 * time.Millisecond
	// One death during an entry may be a power cut. The second during the same entry is no chance.
	fatalDeaths = 2
	// For this long after such a death, messages are judged one at a time, to find the guilty one.
	carefulFor = 2 * time.Minute
)

// suspect is the entry that the monitor was working on. It lies in the data directory only while that
// work is slow, so finding it at a start means that the daemon died there.
type suspect struct {
	Deaths int `json:"deaths"` // in a row on this entry, if the work does not end
	// StoredAt is the uptime of an entry of the raw log, and 0 for a live one.
	StoredAt time.Duration `json:"stored_at_ns"`
	Messages []uint32      `json:"messages"` // their checksums
}

// quarantine keeps the daemon from dying on the same input at every start. A panic is caught in play.
// This is for what cannot be caught: a lack of memory, and work that never ends.
type quarantine struct {
	path     string
	log      *slog.Logger
	last     suspect // what the last run died on; no Deaths if nothing
	since    time.Time
	recalled bool // the start is over, and a new checkpoint covers the log that it found

	mu      sync.Mutex
	timer   *time.Timer
	working *store.Entry
	stored  bool // working comes from the raw log
	written bool
}

func openQuarantine(dir string, log *slog.Logger) *quarantine {
	q := &quarantine{path: filepath.Join(dir, suspectName), log: log, since: time.Now()}
	if text, err := os.ReadFile(q.path); err == nil && json.Unmarshal(text, &q.last) != nil {
		q.last = suspect{} // The daemon died while it wrote the file.
	}
	_ = os.Remove(q.path) // it is absent after almost every run
	if q.convicted() {
		log.Error("the daemon has died twice on the same input, which is a bug; please report it. That input is set aside, and shows as a gap")
	}
	q.timer = time.AfterFunc(slowEntry, q.write)
	return q
}

func (q *quarantine) convicted() bool { return q.last.Deaths >= fatalDeaths }

func (q *quarantine) careful() bool { return q.last.Deaths > 0 && time.Since(q.since) < carefulFor }

// barsMessages tells whether an entry has a live message that the daemon has died on.
func (q *quarantine) barsMessages(e store.Entry) bool {
	return q.convicted() && q.last.StoredAt == 0 && q.last.sharesMessage(checksums(e))
}

// barsStored tells whether an entry of the raw log is the one that the daemon has died on, or comes after it.
// The later ones are left out too, since the guilty message may be an earlier one that was still waiting.
func (q *quarantine) barsStored(e store.Entry) bool {
	return q.convicted() && !q.recalled && q.last.StoredAt != 0 && e.Uptime >= q.last.StoredAt
}

func (s suspect) sharesMessage(messages []uint32) bool {
	return slices.ContainsFunc(messages, func(sum uint32) bool { return slices.Contains(s.Messages, sum) })
}

func checksums(e store.Entry) (sums []uint32) {
	for _, m := range e.Messages {
		sums = append(sums, crc32.Update(crc32.ChecksumIEEE([]byte(m.Topic)), crc32.IEEETable, m.Payload))
	}
	return sums
}

// during runs the work on an entry, which is live or stored.
func (q *quarantine) during(e *store.Entry, stored bool, work func()) {
	q.mu.Lock()
	q.working, q.stored = e, stored
	q.timer.Reset(slowEntry)
	q.mu.Unlock()

	work()

	q.mu.Lock()
	defer q.mu.Unlock()
	q.timer.Stop()
	if q.working = nil; q.written {
		q.written = os.Remove(q.path) != nil
	}
}

func (q *quarantine) write() {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.working == nil {
		return
	}
	s := suspect{Deaths: 1, Messages: checksums(*q.working)}
	if q.stored {
		s.StoredAt = q.working.Uptime
	}
	sameMessages := q.last.sharesMessage(s.Messages) || len(s.Messages)+len(q.last.Messages) == 0
	if q.careful() && s.StoredAt == q.last.StoredAt && sameMessages {
		s.Deaths += q.last.Deaths
	}
	text, _ := json.Marshal(s) // integers
	// The file has to outlast the process, not the power, so it needs no sync.
	q.written = os.WriteFile(q.path, text, 0o640) == nil
}
