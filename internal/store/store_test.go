package store

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// epoch lies on the grid of every roll-up.
const epoch = record.Time(20000 * 24 * time.Hour)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func open(t testing.TB, dir string, l Limits) *Store {
	t.Helper()
	s, err := Open(dir, Options{Vessel: "aurora", Limits: l})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func commit(t testing.TB, s *Store, b Batch) {
	t.Helper()
	if err := s.Commit(b); err != nil {
		t.Fatal(err)
	}
}

func trend(second int, stressMPa float64) record.Trend {
	return record.Trend{
		Time: epoch.Add(time.Duration(second) * time.Second), Shaft: "main", Section: "mid",
		RPM: 80, StressMPa: stressMPa, Tau1MPa: new(40.0),
	}
}

func TestReopenReturnsTheCheckpointAndTheLogAfterIt(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, Limits{})
	if c := must(s.Checkpoint()); c != nil {
		t.Fatalf("a new store has the checkpoint %v", c)
	}
	checkpoint := &Checkpoint{Monitor: []byte("state"), VesselFile: []byte("rules: kr")}
	commit(t, s, Batch{Entries: []Entry{{Uptime: 1, Messages: []Message{{"old", []byte("0"), false}}}}, Checkpoint: checkpoint})
	want := []Entry{
		{Uptime: 2, Wall: epoch, Messages: []Message{{"a", []byte{0, 255}, true}, {"b", []byte{}, false}}},
		{Uptime: 3, Commands: []record.Command{{Shelve: &record.Action{Alarm: "x", By: "2/E", For: time.Hour}}}},
		{Uptime: 4, Unjudged: true},
	}
	commit(t, s, Batch{Entries: want})
	s.Close()

	s = open(t, dir, Limits{})
	var got []Entry
	if err := s.SinceCheckpoint(t.Context(), func(e Entry) error { got = append(got, e); return nil }); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(must(s.Checkpoint()), checkpoint) || s.Uptime() != 4 {
		t.Errorf("got entries %+v, checkpoint %+v and uptime %v", got, must(s.Checkpoint()), s.Uptime())
	}
}

func TestFailedCommitLeavesNothing(t *testing.T) {
	s := open(t, t.TempDir(), Limits{})
	must(s.writer.db.Exec(`PRAGMA max_page_count = 100`))
	b := Batch{Entries: []Entry{{Uptime: 9}}, Records: []record.Record{trend(0, 1)}, Checkpoint: &Checkpoint{Monitor: make([]byte, 2<<20)}}
	if err := s.Commit(b); err == nil || errors.Is(err, ErrDamaged) {
		t.Fatalf("a full database gave %v", err)
	}
	if got := must(List[record.Trend](t.Context(), s, Query{Kind: record.KindTrend})); len(got) != 0 || s.Uptime() != 0 {
		t.Fatalf("kept %v and uptime %v", got, s.Uptime())
	}
	b.Checkpoint = nil
	commit(t, s, b)
	day, _, err := Series[record.Trend](t.Context(), s, Query{Kind: record.KindTrend, Subject: "main/mid", From: epoch, To: epoch.Add(24 * time.Hour), Limit: 10})
	if err != nil || len(day) != 1 {
		t.Errorf("after the second try the roll-up holds %v, %v", day, err)
	}
}

func TestARecordWithNoJSONFormCostsNoOther(t *testing.T) {
	s := open(t, t.TempDir(), Limits{})
	if err := s.Commit(Batch{Records: []record.Record{trend(0, math.NaN()), trend(1, 2)}}); !errors.Is(err, ErrUnencodable) {
		t.Fatal(err)
	}
	if got := must(List[record.Trend](t.Context(), s, Query{Kind: record.KindTrend})); len(got) != 1 || got[0].StressMPa != 2 {
		t.Errorf("got %v", got)
	}
}

func TestListPagesThroughEqualTimes(t *testing.T) {
	s := open(t, t.TempDir(), Limits{})
	var b Batch
	for i := range 900 {
		b.Records = append(b.Records, trend(i/300, float64(i)))
	}
	commit(t, s, b)
	second := epoch.Add(time.Second)
	for _, c := range []struct {
		q                  Query
		count, first, last int
	}{
		{Query{}, 900, 0, 899},
		{Query{Newest: true}, 900, 899, 0},
		{Query{Subject: "main/mid", From: second, To: second + 1}, 300, 300, 599},
		{Query{To: second, Newest: true, Limit: 257}, 257, 299, 43},
		{Query{Limit: 256}, 256, 0, 255},
	} {
		c.q.Kind = record.KindTrend
		got := must(List[record.Trend](t.Context(), s, c.q))
		if len(got) != c.count || got[0].StressMPa != float64(c.first) || got[len(got)-1].StressMPa != float64(c.last) {
			t.Errorf("%+v: %d records, from %v to %v", c.q, len(got), got[0].StressMPa, got[len(got)-1].StressMPa)
		}
	}
}

func TestSeriesNeverHidesTheWorst(t *testing.T) {
	s := open(t, t.TempDir(), Limits{})
	var b Batch
	for i := range 2000 {
		r := record.Reading{Time: trend(i, 0).Time, Shaft: "main", Component: "gear", Quantity: "q", Value: new(9.0), Limit: new(5.0), Minimum: true}
		tr := trend(i, 10+float64(i%7))
		if i == 1234 {
			tr.StressMPa, tr.Tau1MPa, r.Value = 9, new(8.0), new(-1.0) // the lowest stress, and over its limit
		}
		b.Records = append(b.Records, tr, r)
	}
	commit(t, s, b)
	for _, span := range []time.Duration{1300 * time.Second, 2 * time.Hour, 30 * time.Hour, 9000 * time.Hour} {
		q := Query{Kind: record.KindTrend, Subject: "main/mid", From: epoch, To: epoch.Add(span), Limit: 200}
		trends, _, err := Series[record.Trend](t.Context(), s, q)
		q.Kind, q.Subject = record.KindReading, "main/gear/q"
		readings, _, err2 := Series[record.Reading](t.Context(), s, q)
		found := 0
		for i := range trends {
			if trends[i].StressMPa == 9 && *readings[i].Value == -1 {
				found++
			}
		}
		if err != nil || err2 != nil || len(trends) > 200 || found != 1 {
			t.Errorf("over %v: %d records, the worst %d times, %v, %v", span, len(trends), found, err, err2)
		}
	}
}

func TestDamageIsReportedAndSetAside(t *testing.T) {
	for name, spoil := range map[string]func([]byte) []byte{
		"empty":      func([]byte) []byte { return nil },
		"header":     func(b []byte) []byte { return append(make([]byte, 100), b[100:]...) },
		"cut short":  func(b []byte) []byte { return b[:len(b)/2] },
		"checkpoint": func(b []byte) []byte { return bytes.ReplaceAll(b, []byte("totals"), []byte("tot4ls")) },
		"raw log":    func(b []byte) []byte { return bytes.ReplaceAll(b, []byte("samples"), []byte("s4mples")) },
		"a page":     func(b []byte) []byte { clear(b[len(b)-4096:]); return b },
	} {
		dir := t.TempDir()
		s := open(t, dir, Limits{})
		commit(t, s, Batch{Checkpoint: &Checkpoint{Monitor: []byte("totals")}})
		b := Batch{Entries: []Entry{{Messages: []Message{{Topic: "a", Payload: []byte("samples")}}}}}
		for i := range 200 {
			b.Records = append(b.Records, trend(i, 1))
		}
		commit(t, s, b)
		s.Close()
		spoilt := spoil(must(os.ReadFile(s.path())))
		if err := os.WriteFile(s.path(), spoilt, 0o600); err != nil {
			t.Fatal(err)
		}

		s, err := Open(dir, Options{})
		if err == nil {
			_, err = s.Checkpoint()
			err = errors.Join(err, s.SinceCheckpoint(t.Context(), func(Entry) error { return nil }), s.Verify(t.Context()))
			s.Close()
		}
		if !errors.Is(err, ErrDamaged) {
			t.Errorf("%s: got %v", name, err)
		}
		folder := must(SetAside(dir))
		if !bytes.Equal(must(os.ReadFile(filepath.Join(folder, FileName))), spoilt) || len(SetAsideBefore(dir)) != 1 {
			t.Errorf("%s: the file was not kept as it was", name)
		}
		open(t, dir, Limits{})
	}
}

func TestANewerSchemaIsRefusedAndNotCalledDamage(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, Limits{})
	must(s.writer.db.Exec(`PRAGMA user_version = 99`))
	s.Close()
	if _, err := Open(dir, Options{}); err == nil || errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), "newer") {
		t.Errorf("got %v", err)
	}
}

func TestSalvageKeepsTheArchiveAndUnsentPoints(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, Limits{})
	commit(t, s, Batch{Records: []record.Record{trend(0, 1), record.Alarm{Time: epoch}, record.Settings{Time: epoch, SHA256: "x"}}})
	want := drain(t, must(s.SetTargets([]string{"shore"}))[0])
	rawPage := s.writer.number(`SELECT rootpage FROM sqlite_schema WHERE name = 'raw'`)
	s.Close()
	file := must(os.ReadFile(s.path()))
	clear(file[(rawPage-1)*4096:][:4096])
	if err := os.WriteFile(s.path(), file, 0o600); err != nil {
		t.Fatal(err)
	}

	folder := must(SetAside(dir))
	s = open(t, dir, Limits{})
	if rows := must(s.Salvage(t.Context(), folder)); rows != 4 {
		t.Errorf("%d rows", rows)
	}
	settings := must(List[record.Settings](t.Context(), s, Query{Kind: record.KindSettings}))
	if got := drain(t, must(s.SetTargets([]string{"shore"}))[0]); !bytes.Equal(got, want) || len(settings) != 1 {
		t.Errorf("got the points %q and the settings %v", got, settings)
	}
}
