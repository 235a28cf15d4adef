package faults_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

// shuttle passes the barred range once a minute.
func shuttle(t *testing.T, d *rig.Daemon, minutes int) []sim.Message {
	programme := sim.From(40)
	for range minutes / 2 {
		programme = programme.Ramp(70, 60).Ramp(40, 60)
	}
	return rig.Simulate(t, d.Vessel, sim.Options{Programme: programme})
}

// deliver returns the totals once the daemon has stored the messages.
func deliver(t *testing.T, d *rig.Daemon, messages []sim.Message) record.Fatigue {
	t.Helper()
	before := d.Health().Messages
	d.Publish(messages...)
	d.Await("the messages", func(h record.Health) bool { return h.Messages >= before+int64(len(messages)) })
	d.Stop()
	return *totals(d.Start())
}

func sameTotals(t *testing.T, when string, got, want record.Fatigue) {
	t.Helper()
	if got.Cycles != want.Cycles || got.Damage != want.Damage || got.BarredRanges[0].Passages != want.BarredRanges[0].Passages {
		t.Errorf("%s: %g cycles and damage %g, want %g and %g", when, got.Cycles, got.Damage, want.Cycles, want.Damage)
	}
}

func TestASecondDeliveryAddsNothing(t *testing.T) {
	t.Parallel()
	vessel := sim.VesselYAML + rig.Unhurried(testenv.StartMosquitto(t))
	d := rig.New(t, vessel).Start()
	messages := shuttle(t, d, 26)
	want := deliver(t, d, messages)
	sameTotals(t, "after a second delivery", deliver(t, d, messages), want)
	d.Stop()
	d.Rewrite(strings.Replace(vessel, "tensile_mpa: 600", "tensile_mpa: 560", 1))
	sameTotals(t, "after an edit and a third", deliver(t, d.Start(), messages), want)
	if passages := rig.Stored[record.Passage](d, store.Query{Kind: record.KindPassage}); len(passages) != 26 {
		t.Errorf("%d passages, want 26", len(passages))
	}
}

func TestAnOutageIsOnRecordThoughTheFileWasEditedMeanwhile(t *testing.T) {
	t.Parallel()
	vessel, messages := sim.VesselYAML+rig.Unhurried(testenv.StartMosquitto(t)), steady(t, 200)
	d := rig.New(t, vessel).Start()
	d.Publish(messages[:30*perSecond]...)
	d.AwaitRaw(messages[:30*perSecond])
	d.Stop()
	// With the default silence, the outage is far longer than a signal may stay away.
	d.Rewrite(strings.NewReplacer("tensile_mpa: 600", "tensile_mpa: 560", rig.Patient, "").Replace(vessel))
	d.Start().Publish(messages[150*perSecond:]...)
	d.AwaitTrend(rig.At(190))
	if got := gaps(d); len(got) != 1 || got[0].Time.Sub(rig.At(30)).Abs() > time.Second || got[0].Until.Sub(rig.At(150)).Abs() > time.Second {
		t.Errorf("gaps %+v, want one from 30 s to 150 s", got)
	}
}

func TestARenamedSectionKeepsItsTotals(t *testing.T) {
	t.Parallel()
	const unclaimed = string(record.TotalsUnclaimed) + "/main/intermediate"
	vessel := sim.VesselYAML + rig.Unhurried(testenv.StartMosquitto(t))
	d := rig.New(t, vessel).Start()
	want := deliver(t, d, shuttle(t, d, 2))
	d.Stop()
	d.Rewrite(strings.Replace(vessel, "- id: intermediate\n", "- id: line\n", 1))
	d.Start().AwaitAlarm(unclaimed, true)
	d.Stop()
	d.Rewrite(strings.Replace(vessel, "- id: intermediate\n", "- id: line\n        renamed_from: intermediate\n", 1))
	d.Start().AwaitAlarm(unclaimed, false)
	sameTotals(t, "under the new name", *totals(d), want)
}

func TestBackupAndRestore(t *testing.T) {
	t.Parallel()
	d := rig.New(t, sim.VesselYAML+rig.Unhurried(testenv.StartMosquitto(t))).Start()
	messages, file := shuttle(t, d, 4), filepath.Join(t.TempDir(), "ship.backup")
	run := func(d *rig.Daemon, wantStatus int, name string, args ...string) string {
		t.Helper()
		out, status := d.Command(name, args...)
		if status != wantStatus {
			t.Fatalf("%s %v: exit status %d, want %d", name, args, status, wantStatus)
		}
		return string(out)
	}
	early := deliver(t, d, messages[:len(messages)/2])
	run(d, 0, "backup", file) // while the daemon runs
	run(d, 2, "backup", file)
	run(d, 2, "restore", file)
	late := deliver(t, d, messages[len(messages)/2:])
	d.Stop()

	// On the same computer, an older database does not take the totals back, and the daemon says what is missing.
	if out := run(d, 0, "restore", file); !strings.Contains(out, "--roll-back") {
		t.Errorf("restore says %q", out)
	}
	sameTotals(t, "with an older database", *totals(d.Start()), late)
	if problems := d.Health().Problems; len(problems) != 1 || !strings.Contains(problems[0], "older") {
		t.Errorf("problems: %q", problems)
	}
	d.Stop()
	if got := gaps(d); len(got) != 1 || got[0].Time.Sub(rig.At(120)).Seconds() < -5 || got[0].Until < rig.At(235) {
		t.Errorf("gaps %+v, want one from 120 s to 240 s", got)
	}
	run(d, 0, "restore", "--roll-back", file)
	sameTotals(t, "rolled back", *totals(d.Start()), early)
	d.Stop()

	// A new computer has nothing but the backup.
	path, _ := d.Vessel.Source()
	for _, name := range []string{path, d.Vessel.DataDir} {
		if err := os.RemoveAll(name); err != nil {
			t.Fatal(err)
		}
	}
	run(d, 2, "restore", testenv.WriteFile(t, t.TempDir(), "notes.txt", "not a backup"))
	run(d, 0, "restore", file)
	sameTotals(t, "on a new computer", *totals(d.Start()), early)
	if passages := rig.Stored[record.Passage](d, store.Query{Kind: record.KindPassage}); len(passages) != 2 || len(d.Health().Problems) > 0 {
		t.Errorf("%d passages, and the problems %q", len(passages), d.Health().Problems)
	}
	sameTotals(t, "and the rest of the voyage", deliver(t, d, messages[len(messages)/2:]), late)
}

func TestAFlippedBitCostsOneRecordAndRaisesAnAlarm(t *testing.T) {
	t.Parallel()
	d := rig.New(t, sim.VesselYAML+rig.Unhurried(testenv.StartMosquitto(t))).Start()
	deliver(t, d, shuttle(t, d, 2))
	d.Stop()
	path := filepath.Join(d.Vessel.DataDir, store.FileName)
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	// The first quote becomes #. Free pages may hold older copies, so each is changed.
	if err := os.WriteFile(path, bytes.ReplaceAll(data, []byte(`"direction":"up"`), []byte(`#direction":"up"`)), 0o600); err != nil {
		t.Fatal(err)
	}
	passages := rig.Get[struct{ Records []record.Passage }](d.Start(), "passages?shaft=main&from="+rig.Epoch.RFC3339()+"&to="+rig.At(200).RFC3339())
	if len(passages.Records) != 1 || passages.Records[0].Direction != "down" {
		t.Errorf("got %+v", passages)
	}
	d.AwaitAlarm("storage_damaged", true)
	if out, status := d.Command("export", "--json", "--report", filepath.Join(t.TempDir(), "report.html")); status == 2 || !bytes.Contains(out, []byte("records are damaged")) {
		t.Errorf("exit status %d, output %.2000s", status, out)
	}
}
