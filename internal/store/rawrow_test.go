package store

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// blocks returns entries with one JSON block of noisy samples each.
func blocks(count, samples int) (entries []Entry, payloadBytes int64) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range count {
		payload := []byte(`{"values":[0`)
		for range samples {
			payload = fmt.Appendf(payload, ",%.4f", 30+random.NormFloat64())
		}
		entries = append(entries, Entry{Uptime: time.Duration(i + 1), Wall: epoch, Messages: []Message{{"a", append(payload, "]}"...), false}}})
		payloadBytes += int64(len(payload))
	}
	return entries, payloadBytes
}

func TestTheRawLogReadsPlainRowsAndBundlesInOrder(t *testing.T) {
	s := open(t, t.TempDir(), Limits{})
	want, payloadBytes := blocks(500, 200)
	huge, _ := blocks(1, 100000)
	want[300].Messages = huge[0].Messages

	plain := want[0].append(nil) // as the first release wrote it
	s.state.RawEnd = int64(len(plain))
	must(s.writer.db.Exec(`INSERT INTO raw VALUES (?, ?)`, s.state.RawEnd, plain))
	commit(t, s, Batch{Entries: want[1:]})

	var got []Entry
	if err := s.SinceCheckpoint(t.Context(), func(e Entry) error { got = append(got, e); return nil }); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got, want) || s.Uptime() != 500 {
		t.Errorf("got %d entries and the uptime %v, and they are not those stored", len(got), s.Uptime())
	}
	// Twelve different characters need less than four bits each.
	if payloadBytes += int64(len(huge[0].Messages[0].Payload)); s.state.RawEnd > payloadBytes/2 {
		t.Errorf("%d bytes of samples take %d", payloadBytes, s.state.RawEnd)
	}
}

func TestAnyDamageToABundleIsFound(t *testing.T) {
	entries, _ := blocks(3, 20)
	row, _ := new(rowEncoder).next(entries, true)
	for i := range row {
		spoilt := bytes.Clone(row)
		spoilt[i] ^= 1 << (i % 8)
		_, flipped := decodeRow(spoilt)
		if _, cut := decodeRow(row[:i]); flipped || cut {
			t.Errorf("at byte %d: a flipped bit passes: %v; a cut passes: %v", i, flipped, cut)
		}
	}
}

func TestTrimIfFullWritesOnlyWhenTheStoreIsTooLarge(t *testing.T) {
	s := open(t, t.TempDir(), Limits{MaxBytes: 64 << 20, RawBytes: 1})
	entries, _ := blocks(4000, 200)
	queue := must(s.SetTargets([]string{"ship"}))[0]
	commit(t, s, Batch{Entries: entries, Records: []record.Record{trend(0, 1)}, Checkpoint: &Checkpoint{}})
	drain(t, queue)
	changes := s.writer.number(`SELECT total_changes()`)
	if u := must(s.TrimIfFull()); u.UsedBytes < 2<<20 || s.writer.number(`SELECT total_changes()`) != changes {
		t.Errorf("with room to spare, rows were changed or not counted: %+v", u)
	}
	s.SetLimits(Limits{MaxBytes: 1 << 20, RawBytes: 1})
	if u := must(s.TrimIfFull()); u.UsedBytes > 1<<20 {
		t.Errorf("over the limit: %+v", u)
	}
}
