package store

import (
	"bytes"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

func drain(t *testing.T, q *Queue) (all []byte) {
	t.Helper()
	for {
		lines, done, err := q.Next(t.Context(), 64<<10)
		if err != nil {
			t.Fatal(err)
		}
		if len(lines) == 0 {
			return all
		}
		all = append(all, lines...)
		done()
	}
}

// noise returns bytes that cannot be compressed.
func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // it never fails
	return data
}

func trim(s *Store) Usage {
	for {
		if u := must(s.Trim()); !u.Behind {
			return u
		}
	}
}

func TestEachTargetKeepsItsOwnPlaceAndAlarmsGoFirst(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, Limits{})
	queues := must(s.SetTargets([]string{"ship", "shore"}))
	commit(t, s, Batch{Records: []record.Record{trend(0, 1), trend(1, 2)}})
	commit(t, s, Batch{Records: []record.Record{record.Alarm{Time: epoch, AlarmKey: record.AlarmKey{Kind: record.DataGap}}}})
	sent := drain(t, queues[0])
	if countLines(sent) != 3 || !bytes.HasPrefix(sent, []byte("alarm,kind=data_gap,vessel=aurora ")) {
		t.Fatalf("got %s", sent)
	}
	trim(s)
	commit(t, s, Batch{})
	s.Close()

	s = open(t, dir, Limits{})
	queues = must(s.SetTargets([]string{"ship", "shore"}))
	if backlog, _ := queues[1].Counts(); backlog != 3 {
		t.Errorf("backlog %d", backlog)
	}
	if ship, shore := drain(t, queues[0]), drain(t, queues[1]); len(ship) != 0 || !bytes.Equal(shore, sent) {
		t.Errorf("after a restart the ship gets %q and the shore %q", ship, shore)
	}
	trim(s)
	if rows := s.writer.number(`SELECT count(*) FROM outbox`); rows != 0 {
		t.Errorf("%d rows outlive their delivery", rows)
	}
}

func TestRawLogKeepsItsNewestWithinItsSize(t *testing.T) {
	s := open(t, t.TempDir(), Limits{MaxBytes: 8 << 20, RawBytes: 1 << 20})
	oldest := func() (first time.Duration) {
		_ = s.Entries(t.Context(), func(e Entry) error { first = e.Uptime; return os.ErrExist })
		return first
	}
	for i := range 40 {
		commit(t, s, Batch{Entries: []Entry{{Uptime: time.Duration(i), Messages: []Message{{Payload: noise(100 << 10)}}}}})
	}
	if trim(s); oldest() != 0 {
		t.Fatal("entries that no checkpoint covers were deleted")
	}
	commit(t, s, Batch{Checkpoint: &Checkpoint{}})
	if u := trim(s); u.RawBytes > 1<<20 || oldest() < 29 || oldest() > 31 {
		t.Errorf("%d bytes are left, from entry %d", u.RawBytes, oldest())
	}
}

func TestAFullStoreGivesUpTheLeastValuableFirst(t *testing.T) {
	const limit = 4 << 20
	s := open(t, t.TempDir(), Limits{MaxBytes: limit, RawBytes: limit / 2})
	q := must(s.SetTargets([]string{"away"}))[0]
	count := func(kind record.Kind) int { return len(must(List[struct{}](t.Context(), s, Query{Kind: kind}))) }
	commit(t, s, Batch{Records: []record.Record{record.Capture{Time: epoch}, record.Alarm{Time: epoch}, record.Settings{Time: epoch}}})
	random := rand.New(rand.NewPCG(1, 2))
	for second := 0; second < 20000; {
		b := Batch{Entries: []Entry{{Messages: []Message{{Payload: noise(200 << 10)}}}}, Checkpoint: &Checkpoint{}}
		for range 100 {
			tr := trend(second, random.Float64())
			for order := range 16 {
				tr.Orders = append(tr.Orders, record.Order{Order: float64(order), StressMPa: random.Float64()})
			}
			b.Records, second = append(b.Records, tr), second+1
		}
		commit(t, s, b)
		u := trim(s)
		if u.UsedBytes > limit {
			t.Fatalf("%d bytes are in use", u.UsedBytes)
		}
		if backlog, dropped := q.Counts(); dropped > 0 {
			if u.RawBytes > 0 || count(record.KindCapture)+count(record.KindAlarm)+count(record.KindSettings) != 3 {
				t.Errorf("points were dropped with %d raw bytes left, or after what should outlive them", u.RawBytes)
			}
			if left := countLines(drain(t, q)); left != backlog || left+dropped != int64(17*second+1) {
				t.Errorf("%d points left, backlog %d, %d dropped, of %d", left, backlog, dropped, 17*second+1)
			}
			return
		}
	}
	t.Fatal("the store never filled")
}
