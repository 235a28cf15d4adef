package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func readText(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// reportText returns the words of a report, read back with Poppler if it is a PDF.
func reportText(t *testing.T, path string) string {
	t.Helper()
	text := readText(t, path)
	if filepath.Ext(path) == ".pdf" {
		out, err := exec.Command("pdftotext", "-layout", path, "-").Output()
		if err != nil {
			testenv.Missing(t, "pdftotext", err)
		}
		text = string(out)
	}
	return strings.Join(strings.Fields(text), " ")
}

func wantInOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		_, rest, found := strings.Cut(text, part)
		if !found {
			t.Errorf("%q is missing, or out of order", part)
			continue
		}
		text = rest
	}
}

func TestReportHasEveryPartInOrder(t *testing.T) {
	recording, _ := oscillate(t, sim.From(45).Ramp(61, 120))
	vessel := tempFile(t, "v.yaml", sweptVessel+"report: {facts: [{name: Hull, value: H-1042}]}\n")
	for _, name := range []string{"trial.pdf", "trial.html"} {
		path := filepath.Join(t.TempDir(), name)
		table := shaftwatch(t, "analyze", "-c", vessel, recording, "--report", path).wantStatus(t, 0).stdout
		wantInOrder(t, table, "Critical speeds", "53.0", "Barred ranges", "Verdict: PASS")
		wantInOrder(t, reportText(t, path), "Академик Фёдоров", "PASS", "no class or type approval", "Plant and sensors", "H-1042",
			"Stress against speed", "τ2, passing through", "Declared barred range", "Barred ranges", "formula", "Orders", "waterfall",
			"Waveform at the worst point", "Critical speeds", "5.300", "Passages", "Fatigue", "an indicator, not a class result", "Data quality",
			"Limits and clauses", "202.1(1)", fmt.Sprintf("%x", sha256.Sum256([]byte(readText(t, vessel)))),
			fmt.Sprintf("%x", sha256.Sum256([]byte(readText(t, recording)))), "Program", "Attending surveyor")
	}
}

func TestReportLeadsWithWhatWentWrong(t *testing.T) {
	for _, tc := range []struct {
		run    sim.Options
		status int
		want   []string
	}{
		{sim.Options{Programme: sim.From(45).Ramp(60, 40), PeakMPa: 140}, 1, []string{"FAIL", "Limits exceeded", "above τ2", "Plant"}},
		{sim.Options{Programme: sim.From(70).Hold(40), Faults: []sim.Fault{{Kind: sim.Flat, Span: sim.Span{FromS: 15, ToS: 25}}}}, 3,
			[]string{"INCONCLUSIVE", "could not be judged", "Data quality", "flat", "kept out of the verdict"}},
		{sim.Options{Programme: sim.From(2).Hold(20)}, 3, []string{"INCONCLUSIVE", "not judged", "Signatures"}},
		{sim.Options{Programme: sim.From(70).Hold(7)}, 0, []string{"PASS", "does not cover the whole speed range"}},
	} {
		path := filepath.Join(t.TempDir(), "trial.pdf")
		args := append([]string{"analyze", "-c", tempFile(t, "v.yaml", sim.VesselYAML), "--report", path}, simulated(t, sim.VesselYAML, tc.run)...)
		shaftwatch(t, args...).wantStatus(t, tc.status)
		wantInOrder(t, reportText(t, path), tc.want...)
	}
}

func TestReportIsRefusedBeforeTheWork(t *testing.T) {
	vessel := tempFile(t, "v.yaml", sweptVessel)
	for want, args := range map[string][]string{
		".html or .pdf":       {"-c", vessel, "--report", "trial.doc"},
		"no such file":        {"-c", vessel, "--report", filepath.Join(t.TempDir(), "absent", "trial.pdf")},
		"single TrueType":     {"-c", vessel, "--report", "trial.pdf", "--font", vessel},
		"write the report as": {"-c", tempFile(t, "v.yaml", strings.Replace(sweptVessel, "Академик", "𓊝", 1)), "--report", "trial.pdf"},
	} {
		if o := shaftwatch(t, append([]string{"analyze", "unread.csv"}, args...)...).wantStatus(t, 2); !strings.Contains(o.stderr, want) || strings.Contains(o.stderr, "unread") {
			t.Errorf("stderr %q, want %q", o.stderr, want)
		}
	}
}

// Each example's head holds the commands that run it.
func TestTrialExamplesRunAsWritten(t *testing.T) {
	testenv.Slow(t)
	for name, want := range map[string][]string{
		"bulk-carrier":  {"PASS", "propeller_shaft (inferred)", "Campbell"},
		"geared-cpp":    {"PASS", "full pitch", "Other components", "vibratory torque"},
		"generator-set": {"PASS", "inferred from free_end"},
	} {
		t.Run(name, func(t *testing.T) {
			text := readText(t, "../../examples/trial/"+name+".yaml")
			folder := t.TempDir()
			if err := os.CopyFS(folder, os.DirFS("../../examples/trial")); err != nil {
				t.Fatal(err)
			}
			t.Chdir(folder)
			var args []string
			for _, line := range regexp.MustCompile(`(?m)^#   shaftwatch (.*)$`).FindAllStringSubmatch(text, -1) {
				args = nil
				for word := range strings.FieldsSeq(line[1]) {
					if files, _ := filepath.Glob(word); strings.Contains(word, "*") {
						args = append(args, files...)
					} else {
						args = append(args, word)
					}
				}
				if args[0] == "simulate" { // a shorter sweep, in proportion to the engine's speed
					args = append(args, "--duration", map[bool]string{true: "200s", false: "40s"}[name == "bulk-carrier"])
				}
				shaftwatch(t, args...).wantStatus(t, 0)
			}
			wantInOrder(t, reportText(t, args[len(args)-1]), want...)
			shaftwatch(t, "check", "-c", name+".yaml").wantStatus(t, 0)
		})
	}
}

func TestExportWritesTheReportForARange(t *testing.T) {
	vessel, path := tempFile(t, "v.yaml", sim.VesselYAML+"data_dir: .\n"), filepath.Join(t.TempDir(), "day.html")
	s, err := store.Open(filepath.Dir(vessel), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	const noon = record.Time(1772366400e9) // 2026-03-01
	if err := s.Commit(store.Batch{Records: []record.Record{
		record.Trend{Time: noon, Shaft: "main", Section: "intermediate", RPM: 90, PeakRPM: 90, StressMPa: 12},
		record.Trend{Time: noon + 86400e9, Shaft: "main", Section: "intermediate", RPM: 90, PeakRPM: 90, StressMPa: 41},
	}}); err != nil {
		t.Fatal(err)
	}
	shaftwatch(t, "export", "-c", vessel, "--to", "2026-03-02", "--report", path).wantStatus(t, 0)
	wantInOrder(t, reportText(t, path), "PASS", "12.0", "2026-03-01")
	shaftwatch(t, "export", "-c", vessel, "--from", "2026-03-02", "--report", path).wantStatus(t, 1)
	wantInOrder(t, reportText(t, path), "FAIL", "41.0")
	shaftwatch(t, "export", "-c", vessel, "--from", "2026-04-01", "--report", path).wantStatus(t, 2)
}
