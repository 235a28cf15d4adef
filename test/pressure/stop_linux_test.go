package pressure_test

import (
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

func TestAStopOnAFullDiskKeepsTheTotals(t *testing.T) {
	t.Parallel()
	disk := testenv.SmallDisk(t, 96)
	d := rig.New(t, sim.VesselYAML+rig.Unhurried(testenv.StartMosquitto(t))+"storage: {min_free_mib: 4}\ndata_dir: "+disk).Start()
	messages := rig.Simulate(t, d.Vessel, sim.Options{Programme: sim.From(53).Hold(600)})
	d.Publish(messages[:100]...)
	d.AwaitTrend(rig.Epoch)
	filler := filepath.Join(disk, "filler")
	if err := os.WriteFile(filler, make([]byte, 96<<20), 0o600); !errors.Is(err, unix.ENOSPC) {
		t.Fatal(err)
	}
	d.Publish(messages[100:]...)
	d.Await("the messages to be judged", func(h record.Health) bool { return h.Messages == int64(len(messages)) && h.Storage.Unstored > 0 })
	d.AwaitAlarm("storage_low", true)

	response, err := http.Post("http://"+d.Vessel.HTTP.Listen+"/api/v1/alarms/acknowledge", "application/json", strings.NewReader(`{"alarm": "storage_low", "by": "2/E"}`))
	if err != nil {
		t.Fatal(err)
	}
	if response.Body.Close(); response.StatusCode != http.StatusServiceUnavailable {
		t.Errorf("an acknowledgement that was not stored got %s", response.Status)
	}

	damage := func() float64 { return d.Live().Shafts[0].Sections[0].Fatigue.Damage }
	before := damage()
	d.Stop()
	if err := os.Remove(filler); err != nil {
		t.Fatal(err)
	}
	// The live state is up to a tick old, so the totals may have been a little further.
	if d.Start(); damage() < before {
		t.Errorf("the damage went from %g to %g", before, damage())
	}
}

func TestExportReadsAStoreOnReadOnlyMedia(t *testing.T) {
	for _, how := range []string{"stopped", "killed", "killed, and copied without the index of its log"} {
		t.Run(how, func(t *testing.T) {
			t.Parallel()
			disk := testenv.SmallDisk(t, 96)
			d := rig.New(t, sim.VesselYAML+rig.Unhurried(testenv.StartMosquitto(t))+"data_dir: "+disk).Start()
			d.Publish(rig.Simulate(t, d.Vessel, sim.Options{Programme: sim.From(80).Hold(60)})...)
			d.AwaitTrend(rig.At(50))
			if how == "stopped" {
				d.Stop()
			} else if d.Kill(); how != "killed" {
				_ = os.Remove(filepath.Join(disk, "shaftwatch.db-shm"))
			}
			if err := unix.Mount("", disk, "", unix.MS_REMOUNT|unix.MS_RDONLY, ""); err != nil {
				t.Fatal(err)
			}
			// A window of four turns at 80 rpm takes 3 s.
			if out, status := d.Command("export"); status != 0 || strings.Count(string(out), "\n") < 17 {
				t.Errorf("exit status %d, output %q", status, out)
			}
		})
	}
}
