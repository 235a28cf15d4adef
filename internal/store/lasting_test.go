package store

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

func TestNoFlippedBitChangesARecordUnnoticed(t *testing.T) {
	want := trend(1, 35)
	body := []byte(seal(must(json.Marshal(want))))
	for bit := range 8 * len(body) {
		flipped := bytes.Clone(body)
		flipped[bit/8] ^= 1 << (bit % 8)
		var got record.Trend
		if text, err := unseal(flipped); err == nil && json.Unmarshal(text, &got) == nil && !reflect.DeepEqual(got, want) {
			t.Errorf("%s was read as %+v", flipped, got)
		}
	}
}

func TestADamagedRecordIsLeftOutAndReportedOnce(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, Limits{})
	var b Batch
	for second := range 600 { // more than one page
		b.Records = append(b.Records, trend(second, 35))
	}
	commit(t, s, b)
	must(s.writer.db.Exec(`UPDATE series SET body = replace(body, '"stress_mpa":35', '"stress_mpa":25') WHERE time_ns = ?`, int64(trend(255, 0).Time)))
	for range 2 {
		if got := must(List[record.Trend](t.Context(), s, Query{Kind: record.KindTrend})); len(got) != 599 || len(s.Unreadable(0, 0)) != 1 {
			t.Fatalf("%d records, and %+v", len(got), s.Unreadable(0, 0))
		}
		if err := s.ReportUnreadable(); err != nil {
			t.Fatal(err)
		}
		commit(t, s, Batch{})
		s.Close()
		s = open(t, dir, Limits{})
	}
	if folders := SetAsideBefore(dir); len(folders) != 1 || !OnlyRecords(folders[0]) {
		t.Errorf("folders: %v", folders)
	}
}

func TestTheCountOfDroppedPointsOutlastsARestart(t *testing.T) {
	for _, committed := range []bool{true, false} {
		dir := t.TempDir()
		s := open(t, dir, Limits{MaxBytes: 1})
		queue := must(s.SetTargets([]string{"shore"}))[0]
		for batch := range 20 {
			var b Batch
			for second := range 500 {
				b.Records = append(b.Records, trend(500*batch+second, 35))
			}
			commit(t, s, b)
		}
		for must(s.Trim()).Behind {
		}
		backlog, dropped := queue.Counts()
		if committed {
			commit(t, s, Batch{})
		}
		s.Close()
		after, droppedAfter := must(open(t, dir, Limits{}).SetTargets([]string{"shore"}))[0].Counts()
		if dropped == 0 || backlog+dropped != 10000 || after != backlog || droppedAfter != dropped {
			t.Errorf("%d waiting and %d dropped became %d and %d", backlog, dropped, after, droppedAfter)
		}
	}
}

func TestTheSpareOutlastsATornWrite(t *testing.T) {
	dir, want := t.TempDir(), &Checkpoint{Monitor: []byte("state"), VesselFile: []byte("rules: kr")}
	firstRelease := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, want.crc()), uint32(len(want.VesselFile)))
	for _, first := range []string{string(firstRelease) + "rules: krstate", spareMagic + "torn before the end of the write"} {
		if err := os.WriteFile(filepath.Join(dir, spareNames[0]), []byte(first), 0o600); err != nil {
			t.Fatal(err)
		}
		if got := Spare(dir); !reflect.DeepEqual(got, want) {
			t.Errorf("with %q: %+v", first, got)
		}
		if err := SaveSpare(dir, want); err != nil {
			t.Fatal(err)
		}
	}
}
