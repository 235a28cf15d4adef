package daemon

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// The fixture is a data directory of the first release: twelve minutes of the demo, a changed limit,
// then an acknowledgement and a shelving that only the raw log holds, and a kill. It was vacuumed to
// make it small. Never replace it; add another for a new schema. The figures were read with Python's sqlite3.
func openFixture(t *testing.T, remove ...string) *Daemon {
	t.Helper()
	dir := t.TempDir()
	archive, err := zip.OpenReader(filepath.Join("testdata", "store-v1.zip"))
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	if err := os.CopyFS(dir, archive); err != nil {
		t.Fatal(err)
	}
	for _, name := range remove {
		if err := os.Remove(filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	v, err := config.Load(filepath.Join(dir, "vessel.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	v.MQTT.Listen = "127.0.0.1:0"
	d, err := Open(t.Context(), v, Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(d.Close)
	if aside := store.SetAsideBefore(dir); len(aside) > 0 {
		t.Fatal("the store was taken for damaged")
	}
	return d
}

// wantStored fails for a stored key that T no longer has.
func wantStored[T record.Record](t *testing.T, d *Daemon, count int) {
	t.Helper()
	var r T
	kind := r.Head().Kind
	bodies := stored[json.RawMessage](t, d, kind)
	if len(bodies) != count {
		t.Errorf("%d %s records, want %d", len(bodies), kind, count)
	}
	for _, body := range bodies {
		decoder := json.NewDecoder(bytes.NewReader(body))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&r); err != nil {
			t.Fatalf("%s: %v", kind, err)
		}
	}
}

func TestTheFirstReleasesRecordsAreAllRead(t *testing.T) {
	t.Parallel()
	d := openFixture(t)
	wantStored[record.Trend](t, d, 196)
	wantStored[record.Speed](t, d, 536)
	wantStored[record.Reading](t, d, 943)
	wantStored[record.Angular](t, d, 202)
	wantStored[record.Fatigue](t, d, 76)
	wantStored[record.Health](t, d, 75)
	wantStored[record.Jackup](t, d, 3)
	wantStored[record.Resonance](t, d, 9)
	wantStored[record.Settings](t, d, 1)
	wantStored[record.Staircase](t, d, 24)
	wantStored[record.Alarm](t, d, 25)
	wantStored[record.Condition](t, d, 4)
	wantStored[record.Passage](t, d, 6)
	wantStored[record.PassageDamage](t, d, 6)
	wantStored[record.Capture](t, d, 10)
	wantStored[record.Quality](t, d, 2)

	year := store.Query{Kind: record.KindTrend, Subject: "main/intermediate", From: 1.79e18, To: 1.82e18, Limit: 100}
	if worst, _, err := store.Series[record.Trend](t.Context(), d.Store(), year); err != nil || len(worst) != 1 || worst[0].StressMPa < 80 {
		t.Errorf("the roll-up holds %+v, %v", worst, err)
	}
	queues, err := d.Store().SetTargets([]string{"shore"})
	points := 0
	for lines, done := []byte{0}, func() {}; err == nil && len(lines) > 0; {
		done()
		lines, done, err = queues[0].Next(t.Context(), 1<<20)
		points += bytes.Count(lines, []byte("\n"))
	}
	if err != nil || points != 25+8528 {
		t.Errorf("%d unsent points, %v", points, err)
	}
	if err := d.Store().Verify(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestTheFirstReleasesStateCarriesOn(t *testing.T) {
	t.Parallel()
	whole, spare := openFixture(t).Live(), openFixture(t, store.FileName).Live()
	for _, live := range []record.Live{whole, spare} {
		// 4674.5 cycles and a damage of 0.00229 are closed, and a few ranges are still open.
		if f := live.Shafts[0].Sections[0].Fatigue; f == nil || f.Cycles < 4674.5 || f.Cycles > 4700 || f.Damage < 0.00229 || f.Damage > 0.0024 {
			t.Errorf("fatigue: %+v", f)
		}
		if b := live.Shafts[0].Bearings[0]; len(b.History) != 3 || b.Last == nil || len(live.Staircases) != 1 || len(live.Alarms) < 3 {
			t.Errorf("%d jack-ups, %d series and %d alarms", len(b.History), len(live.Staircases), len(live.Alarms))
		}
	}
	acknowledged := func(a record.Alarm) bool { return a.ID() == dwellID && a.Active && a.Acknowledged && a.By == "2/E" }
	shelved := func(a record.Alarm) bool { return a.Kind == record.SensorFault && a.ShelvedUntil != 0 && a.By == "C/E" }
	if !slices.ContainsFunc(whole.Alarms, acknowledged) || !slices.ContainsFunc(whole.Alarms, shelved) {
		t.Errorf("the commands in the raw log are lost: %+v", whole.Alarms)
	}
}
