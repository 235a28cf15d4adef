package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// storedVessel returns a vessel file whose store holds a little of everything.
func storedVessel(t *testing.T) string {
	file := tempFile(t, "vessel.yaml", sim.VesselYAML+"data_dir: .")
	s, err := store.Open(filepath.Dir(file), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	const noon = record.Time(1772366400 * time.Second) // 2026-03-01T12:00:00Z
	samples := func(payload string) store.Message {
		return store.Message{Topic: "demo/main/intermediate", Payload: []byte(payload)}
	}
	late := samples(`{"t": 1772366401, "rate_hz": 2, "values": [3, null]}`)
	err = s.Commit(store.Batch{
		Entries: []store.Entry{{Wall: noon, Messages: []store.Message{
			late, samples(`{"t": 1772366400, "rate_hz": 2, "values": [1, 2]}`), late, samples("junk"), {Topic: "jack", Payload: []byte(`{"lift": 1}`)},
		}}},
		Records: []record.Record{
			record.Trend{Time: noon, Shaft: "main", Section: "a", RPM: 80, StressMPa: 5, Orders: []record.Order{{Order: 0.5, StressMPa: 2}}},
			record.Trend{Time: noon.Add(time.Second), Shaft: "main", Section: "b", Tau1MPa: new(40.0), Orders: []record.Order{{Order: 6, StressMPa: 3}}},
			record.Alarm{Time: noon, Since: noon, AlarmKey: record.AlarmKey{Kind: record.DataGap}, Note: "=1+1"},
			record.Capture{Time: noon, Alarm: "x/main", Shaft: "main", Section: "a", OffsetsS: []float32{-0.1, 0.1}, StressMPa: []float32{1.1, 2.2}},
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestExportResults(t *testing.T) {
	file := storedVessel(t)
	for args, want := range map[string]string{
		"": `time,shaft,section,rpm,stress_mpa,tau1_mpa,tau2_mpa,order_0.5_mpa,order_6_mpa
2026-03-01T12:00:00.000000Z,main,a,80,5,,,2,
2026-03-01T12:00:01.000000Z,main,b,0,0,40,,,3
`,
		"--from 2026-03-01 --to 1772366401": ",order_0.5_mpa\n2026-03-01T12:00:00.000000Z,main,a,80,5,,,2\n",
		"--subject main/b":                  ",order_6_mpa\n2026-03-01T12:00:01.000000Z,main,b,",
		"--kind alarm":                      ",'=1+1\n",
		"--kind capture":                    "Z,x/main,main,a,-0.1,1.1\n",
	} {
		if o := shaftwatch(t, append([]string{"export", "-c", file}, strings.Fields(args)...)...).wantStatus(t, 0); !strings.Contains(o.stdout, want) {
			t.Errorf("%s: got\n%s", args, o.stdout)
		}
	}
	for from, want := range map[string]int{"0": 2, "2026-03-01T13:00:00.5+01:00": 1, "2027-01-01": 0} {
		got := decoded[struct{ Records []record.Trend }](t, shaftwatch(t, "export", "-c", file, "--json", "--from", from).wantStatus(t, 0))
		if len(got.Records) != want {
			t.Errorf("from %s: got %+v", from, got)
		}
	}
}

func TestExportRawSamples(t *testing.T) {
	file, dir := storedVessel(t), filepath.Join(t.TempDir(), "new")
	shaftwatch(t, "export", "-c", file, "--raw", dir, "--from", "1772366399", "--to", "1772366401.75").wantStatus(t, 0)
	for name, want := range map[string]string{
		"main.intermediate.csv": "time,stress\n1772366400,1\n1772366400.5,2\n1772366401,3\n1772366401.5,\n",
		"messages.csv":          "received,topic,payload\n2026-03-01T12:00:00.000000Z,jack,\"{\"\"lift\"\": 1}\"\n",
	} {
		if got, err := os.ReadFile(filepath.Join(dir, name)); string(got) != want {
			t.Errorf("%s: %v\n%s", name, err, got)
		}
	}
	if o := shaftwatch(t, "export", "-c", file, "--raw", dir).wantStatus(t, 2); !strings.Contains(o.stderr, "exists") {
		t.Errorf("a second export into the folder: %s", o.stderr)
	}
}

func TestExportAndReplayExplainBadInput(t *testing.T) {
	file := storedVessel(t)
	packed := tempFile(t, "v.yaml", strings.Replace(sim.VesselYAML, "unit: MPa,", "unit: MPa, format: number,", 1)+`mqtt: {listen: "127.0.0.1:0"}`)
	for want, args := range map[string][]string{
		"passage":               {"export", "-c", file, "--kind", "alarms"},
		`--from is "yesterday"`: {"export", "-c", file, "--from", "yesterday"},
		"not after":             {"export", "-c", file, "--from", "5", "--to", "5"},
		"main/intermediate":     {"export", "-c", file, "--raw", t.TempDir(), "--subject", "main/x"},
		"no store":              {"export", "-c", packed},
		"mqtt is missing":       {"replay", "-c", file, "trial.csv"},
		"--speed":               {"replay", "-c", file, "trial.csv", "--speed", "NaN"},
		"only the default ones": {"replay", "-c", packed, "trial.csv"},
	} {
		if o := shaftwatch(t, args...).wantStatus(t, 2); !strings.Contains(o.stderr, want) {
			t.Errorf("%v: got %q, want %q", args, o.stderr, want)
		}
	}
}
