package daemon

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// The fixture is a data directory that the first release, commit 32fb16d, wrote for a simulated ship.
// test/released/write_store.py tells what happened on board. After the last checkpoint came six
// seconds of samples, an acknowledgement, a shelving and a kill, so only the raw log holds those.
// Never replace the fixture; add another for a new schema.
//
// Every expected figure in this file was read from the fixture with Python's sqlite3.
const (
	// The closed rainflow cycles in the last checkpoint, and their damage.
	fixtureCycles, fixtureDamage = 1113, 0.0005644738284057569
	silentGaugeID                = "data_gap/main/intermediate"
)

// unpackFixture returns a copy of the data directory, less the named files.
func unpackFixture(t *testing.T, remove ...string) (dir string) {
	t.Helper()
	dir = t.TempDir()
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
	return dir
}

// openFixture opens a copy of the fixture, and does not run the daemon.
func openFixture(t *testing.T, remove ...string) *Daemon {
	t.Helper()
	dir := unpackFixture(t, remove...)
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

// firstLoss returns the path of a value in the stored JSON that the other JSON lacks or has changed.
// It returns "" if there is none. Keys that were added since are no loss.
func firstLoss(path string, stored, now any) string {
	switch stored := stored.(type) {
	case map[string]any:
		object, _ := now.(map[string]any)
		for key, value := range stored {
			if _, kept := object[key]; !kept {
				return path + "." + key
			}
			if loss := firstLoss(path+"."+key, value, object[key]); loss != "" {
				return loss
			}
		}
	case []any:
		list, _ := now.([]any)
		if len(list) != len(stored) {
			return path
		}
		for i := range stored {
			if loss := firstLoss(fmt.Sprintf("%s[%d]", path, i), stored[i], list[i]); loss != "" {
				return loss
			}
		}
	default:
		if stored != now {
			return path
		}
	}
	return ""
}

// wantWhole decodes a stored record, and fails unless encoding it again gives every value back.
func wantWhole(t *testing.T, kind record.KindInfo, body []byte) {
	t.Helper()
	r, err := kind.Decode(body)
	if err != nil {
		t.Fatalf("%s: %v", kind.Kind, err)
	}
	again, err := json.Marshal(r)
	var before, after any
	if err != nil || json.Unmarshal(body, &before) != nil || json.Unmarshal(again, &after) != nil {
		t.Fatalf("%s cannot be encoded again: %v", kind.Kind, err)
	}
	if loss := firstLoss(string(kind.Kind), before, after); loss != "" {
		t.Fatalf("%s is lost or changed in %.300s", loss, body)
	}
}

func TestTheFirstReleasesRecordsAreAllRead(t *testing.T) {
	t.Parallel()
	d := openFixture(t)
	// These are all sixteen kinds of the first release.
	for name, count := range map[record.Kind]int{
		"alarm": 9, "angular": 45, "capture": 2, "condition": 1, "fatigue": 18, "health": 7, "jackup": 1, "passage": 2,
		"passage_damage": 2, "quality": 2, "reading": 253, "resonance": 3, "settings": 1, "speed": 136, "staircase": 18, "trend": 45,
	} {
		kind, known := name.Info()
		bodies := stored[json.RawMessage](t, d, name)
		if !known || len(bodies) != count {
			t.Fatalf("%d %s records, want %d; the kind is known: %t", len(bodies), name, count, known)
		}
		for _, body := range bodies {
			wantWhole(t, kind, body)
		}
	}

	year := store.Query{Kind: record.KindTrend, Subject: "main/intermediate", From: 1.79e18, To: 1.82e18, Limit: 100}
	if worst, _, err := store.Series[record.Trend](t.Context(), d.Store(), year); err != nil || len(worst) != 1 || worst[0].StressMPa != 83.13006698451622 {
		t.Errorf("the roll-up holds %+v, %v", worst, err)
	}
	queues, err := d.Store().SetTargets([]string{"shore"})
	points := 0
	for lines, done := []byte{0}, func() {}; err == nil && len(lines) > 0; {
		done()
		lines, done, err = queues[0].Next(t.Context(), 1<<20)
		points += bytes.Count(lines, []byte("\n"))
	}
	if err != nil || points != 2002 {
		t.Errorf("%d unsent points, %v", points, err)
	}
	if err := d.Store().Verify(t.Context()); err != nil {
		t.Error(err)
	}
}

func fatigueOf(t *testing.T, live record.Live) record.Fatigue {
	t.Helper()
	f := live.Shafts[0].Sections[0].Fatigue
	if f == nil {
		t.Fatal("the fatigue totals are lost")
	}
	return *f
}

func hasAlarm(live record.Live, id string, matches func(record.Alarm) bool) bool {
	return slices.ContainsFunc(live.Alarms, func(a record.Alarm) bool { return a.ID() == id && a.Active && matches(a) })
}

func TestTheFirstReleasesStateCarriesOn(t *testing.T) {
	t.Parallel()
	whole, spare := openFixture(t).Live(), openFixture(t, store.FileName).Live()
	for name, live := range map[string]record.Live{"the store": whole, "the spare checkpoint": spare} {
		// The ranges that are still open count as well. With the raw log's six seconds at 5.3 Hz, they
		// add fewer than 60 cycles, and the resonance makes those the most damaging of all.
		if f := fatigueOf(t, live); f.Cycles < fixtureCycles || f.Cycles > fixtureCycles+60 || f.Damage < fixtureDamage || f.Damage > 1.5*fixtureDamage {
			t.Errorf("from %s: %v cycles and a damage of %v", name, f.Cycles, f.Damage)
		}
		if b := live.Shafts[0].Bearings[0]; len(b.History) != 1 || b.Last == nil || *b.Last.BearingLoadKN != 64.37636566869695 {
			t.Errorf("from %s: the jack-ups are %+v", name, b.History)
		}
		if s := live.Staircases; len(s) != 1 || len(s[0].Tests) != 18 || math.Abs(*s[0].Mean-294.1666666666667) > 1e-9 {
			t.Errorf("from %s: the series are %+v", name, s)
		}
		if !hasAlarm(live, dwellID, func(a record.Alarm) bool { return a.Since == 1798134135_126618364 }) {
			t.Errorf("from %s: the alarms are %+v", name, live.Alarms)
		}
	}
	if !hasAlarm(whole, dwellID, func(a record.Alarm) bool { return a.Acknowledged && a.By == "2/E" }) ||
		!hasAlarm(whole, silentGaugeID, func(a record.Alarm) bool { return a.ShelvedUntil != 0 && a.By == "C/E" }) {
		t.Errorf("the commands in the raw log are lost: %+v", whole.Alarms)
	}
}

func TestNewCyclesAddToTheFirstReleasesTotals(t *testing.T) {
	t.Parallel()
	broker, dir := testenv.StartMosquitto(t), unpackFixture(t)
	text, err := os.ReadFile(filepath.Join(dir, "vessel.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	ownShip, _, _ := strings.Cut(string(text), "\nhttp:")
	d, _ := start(t, dir, fmt.Sprintf("%s\nmqtt: {broker: %q}\nalarms: {silence: 1h}\n", ownShip, broker.URL))
	before := fatigueOf(t, d.Live())
	if before.Cycles < fixtureCycles {
		t.Fatalf("the totals start again from %v cycles", before.Cycles)
	}

	// Order 6 at 53 rpm gives 212 stress cycles in 40 s. The last few seconds wait for later samples.
	publish(t, d, d.Broker(), steady(t, 53, 40))
	testenv.Eventually(t, "the totals to grow", func() bool { return fatigueOf(t, d.Live()).Cycles >= before.Cycles+150 })
	if after := fatigueOf(t, d.Live()); after.Cycles > before.Cycles+220 || after.Damage <= before.Damage {
		t.Errorf("the totals went from %v cycles and %v to %v and %v", before.Cycles, before.Damage, after.Cycles, after.Damage)
	}
}
